/** The card with all that is known of the selected robot. */
import type { Estimate } from '../../../hal/ports.js';
import { short } from '../../drawing/numbers.js';
import type { StateView } from '../snapshot.js';
import { find, make, setText } from './dom.js';
import { ageText, learningText } from './robot-table.js';
import type { Scene } from './scene.js';

const FAULT_SECONDS = 8;

export interface DetailsActions {
  inject(id: string, fault: string, seconds: number): void;
  place(id: string): void;
  relearn(id: string): void;
  leaveOut(id: string): void;
  takeBack(id: string): void;
  resume(): void;
}

export class Details {
  private id = '';

  constructor(private readonly actions: DetailsActions) {
    for (const name of ['place', 'relearn', 'leaveOut', 'takeBack', 'resume'] as const) {
      find(`#details-${name}`).addEventListener('click', () => actions[name](this.id));
    }
  }

  update(scene: Scene, faults: readonly string[]): void {
    const robot = scene.robots.find(({ id }) => id === scene.selected);
    find('#details').hidden = !robot;
    if (!robot) return;
    this.id = robot.id;
    setText(find('#details-name'), robot.id);
    const facts = [
      ['State', [robot.condition, robot.note].filter(Boolean).join(': ')],
      ...(robot.state && !robot.fresh
        ? [['Last mode', `${robot.state.mode}; all below is old`]]
        : []),
      ...(robot.state ? factsOf(robot.state, robot.role === 'follower') : []),
    ];
    find('#details-list').replaceChildren(
      ...facts.flatMap(([name, value]) => [make('dt', name), make('dd', value)]),
    );

    const { fresh, state, role, condition } = robot;
    const leftOut = scene.mission?.leftOut?.includes(robot.id);
    const offered = {
      place: fresh && scene.metric && state?.command.length !== 0,
      relearn: fresh && role === 'follower' && state?.learning !== 'off',
      leaveOut: leftOut === false,
      takeBack: leftOut === true,
      // A resume also lifts the emergency stop, which is left to the banner that tells of it.
      resume: condition === 'stopped' && scene.robots.every((one) => one.condition !== 'halted'),
    };
    for (const [name, shown] of Object.entries(offered)) find(`#details-${name}`).hidden = !shown;

    const buttons = find('#faults');
    if (buttons.childElementCount === faults.length) return;
    buttons.replaceChildren(
      ...faults.map((fault) => {
        const button = make('button', `${fault} ${FAULT_SECONDS} s`);
        button.addEventListener('click', () => this.actions.inject(this.id, fault, FAULT_SECONDS));
        return button;
      }),
    );
  }
}

function factsOf(state: StateView, follower: boolean): string[][] {
  const list = (values: number[]): string => values.map((value) => short(value)).join(', ');
  const ms = (seconds: number): string => `${short(1000 * seconds, 2)} ms`;
  const ago = (age: number): string => (age < 0 ? 'never' : `${ageText(age)} ago`);
  const spread = state.sigma > 0 ? ` ± ${short(state.sigma, 2)}` : '';
  const cost = state.costRatio === 1 ? '' : `cost × ${short(state.costRatio)}`;
  const { calibration, mission } = state;
  const within = ({ value, sigma }: Estimate): string =>
    `${value.toFixed(3)} ± ${sigma.toFixed(3)}`;
  const facts = [
    ['Estimate', state.located ? list(state.estimate) + spread : 'not known'],
    state.heading !== undefined && ['Heading', `${state.heading.toFixed(2)} rad`],
    follower && ['Target', list(state.target)],
    mission !== undefined && [
      'Mission',
      [mission.state, mission.reason].filter(Boolean).join(': '),
    ],
    state.command.length > 0 && ['Command', list(state.command)],
    follower && [
      'Learning',
      [learningText(state), cost, state.learningReason].filter(Boolean).join('; '),
    ],
    ['Sensor', ago(state.sensorAge)],
    state.odometryAge >= 0 && ['Odometry', ago(state.odometryAge)],
    ...state.neighbors.map(({ id, live, heardAge, seenAge }) => [
      `From ${id}`,
      `${live ? '' : 'dropped; '}heard ${ageText(heardAge)}, seen ${ageText(seenAge)}`,
    ]),
    ...(calibration
      ? [
          ['Range scale', within(calibration.scale)],
          ['Range bias', `${within(calibration.bias)} m`],
          ...Object.entries(calibration.peers).map(([id, own]) => [
            `Bias to ${id}`,
            `${within(own)} m more`,
          ]),
        ]
      : []),
    [
      'Loop',
      `${ms(state.loopDuration)}, ${ms(state.loopLateness)} late, ${state.missedTicks} missed`,
    ],
  ];
  return facts.filter((fact) => fact !== false);
}
