/** The card with all that is known of the selected robot. */
import { short } from '../../drawing/numbers.js';
import type { RobotView, StateView } from '../snapshot.js';
import { find, make, setText } from './dom.js';
import { ageText, learningText } from './robot-table.js';

const FAULT_SECONDS = 8;

export class Details {
  private id = '';

  constructor(private readonly inject: (id: string, fault: string, seconds: number) => void) {}

  update(robot: RobotView | undefined, faults: readonly string[]): void {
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

    const buttons = find('#faults');
    if (buttons.childElementCount === faults.length) return;
    buttons.replaceChildren(
      ...faults.map((fault) => {
        const button = make('button', `${fault} ${FAULT_SECONDS} s`);
        button.addEventListener('click', () => this.inject(this.id, fault, FAULT_SECONDS));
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
  const facts = [
    ['Estimate', state.located ? list(state.estimate) + spread : 'not known'],
    state.heading !== undefined && ['Heading', `${state.heading.toFixed(2)} rad`],
    follower && ['Target', list(state.target)],
    follower && ['Command', list(state.command)],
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
    [
      'Loop',
      `${ms(state.loopDuration)}, ${ms(state.loopLateness)} late, ${state.missedTicks} missed`,
    ],
  ];
  return facts.filter((fact) => fact !== false);
}
