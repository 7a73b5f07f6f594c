import { Option, type Command } from 'commander';
import { agentSpec } from '../config/agent-shape.js';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { loadFleet } from '../config/load.js';
import { listOf } from '../config/wording.js';
import type { OrderOptions, OrderResult } from '../hal/orders/exchange.js';
import type { Instruction } from '../hal/orders/messages.js';
import type { Operator } from '../hal/orders/operator.js';
import { followMission, type MissionEnd, type MissionReport } from '../runtime/mission.js';
import { coordinates } from './agent-options.js';
import { addOrderOptions, asOperator, printAnswers, UNANSWERED, type OrderFlags } from './order.js';

interface Flags extends OrderFlags {
  to?: [number, number];
  pause?: boolean;
  cancel?: boolean;
  leaveOut?: string;
  takeBack?: string;
  wait: boolean;
}

const DONE = {
  go: 'Started',
  pause: 'Paused',
  cancel: 'Cancelled',
  'leave-out': 'Left out',
  'take-back': 'Taken back',
};
const wordsFor = (kind: keyof typeof DONE) => ({
  name: 'order',
  done: DONE[kind],
  missing: UNANSWERED,
});
/** Seconds between lines of progress while nothing changes. */
const PROGRESS_PERIOD = 2;
/** Seconds for which a formation that lacks a leader may hold at the start. */
const START_LIMIT = 5;

export function register(program: Command): void {
  const ways = ['to', 'pause', 'cancel', 'leaveOut', 'takeBack'];
  const way = (flags: string, help: string): Option => {
    const option = new Option(flags, help);
    return option.conflicts(ways.filter((name) => name !== option.attributeName()));
  };
  const command = program
    .command('go')
    .description("start the fleet file's mission, or go on with a paused one, and follow it")
    .addOption(way('--to <x,y>', "send the formation's centre here").argParser(coordinates('X,Y')))
    .addOption(way('--pause', 'hold the formation until the next `go`'))
    .addOption(way('--cancel', 'end the mission'))
    .addOption(way('--leave-out <id>', 'stop waiting for an agent that is lost'))
    .addOption(way('--take-back <id>', 'count on one that was left out again'))
    .option('--no-wait', 'return once the order is acknowledged');
  addOrderOptions(command).action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const fleet = loadFleet(path);
  const instruction = instructionOf(fleet, flags);
  const absent = instruction.kind === 'leave-out' ? instruction.agent : undefined;
  const steered = fleet.leaders.filter(({ vehicle }) => vehicle).map(({ id }) => id);
  if (steered.length === 0) {
    throw new InputError(`${path} has no leader that Corral steers. Give each a \`robot\`.`);
  }
  const words = wordsFor(instruction.kind);
  await asOperator(fleet, flags, words, async (operator, common) => {
    const options = { ...common, expected: steered.filter((id) => id !== absent) };
    const answers = await operator.give(instruction, options);
    if (instruction.kind !== 'go') return printAnswers(answers, words, flags.json);
    const { acknowledged, refused, interrupted } = answers;
    if (acknowledged.length === 0 || Object.keys(refused).length > 0 || interrupted) {
      // Those that agreed must not be left waiting to set off.
      await pause(operator, options, interrupted ? steered : acknowledged);
      return printAnswers(answers, words, flags.json);
    }
    // Leaders that track the model never arrive.
    const wait = flags.wait && fleet.leaders.some(({ formation }) => formation);
    if (!wait && answers.missing.length === 0) return printAnswers(answers, words, flags.json);
    conclude(answers, await follow(operator, answers, options, wait), flags.json);
  });
}

function instructionOf(fleet: Fleet, flags: Flags): Instruction & { kind: keyof typeof DONE } {
  if (flags.pause) return { kind: 'pause' };
  if (flags.cancel) return { kind: 'cancel' };
  if (flags.takeBack !== undefined)
    return { kind: 'take-back', agent: agentSpec(fleet, flags.takeBack).id };
  if (flags.leaveOut === undefined) return { kind: 'go', to: flags.to };
  return { kind: 'leave-out', agent: agentSpec(fleet, flags.leaveOut).id };
}

/** Resolves to whether all of them answered. */
async function pause(
  operator: Operator,
  { by, timeout }: OrderOptions,
  expected: readonly string[],
): Promise<boolean> {
  if (expected.length === 0) return true;
  return (await operator.give({ kind: 'pause' }, { by, timeout, expected })).missing.length === 0;
}

/** A leader that did not answer may have been left out. Whether the rest set off tells which. */
async function follow(
  operator: Operator,
  { acknowledged: leaders, missing }: OrderResult,
  options: OrderOptions,
  toTheEnd: boolean,
): Promise<MissionEnd | undefined> {
  const early = new AbortController();
  const show = progressLines();
  let underWay = missing.length === 0;
  let heldSince: number | undefined;
  const end = await followMission(operator, {
    leaders,
    signal: AbortSignal.any([early.signal, ...(options.signal ? [options.signal] : [])]),
    onProgress(report) {
      show(report);
      const now = performance.now() / 1000;
      underWay ||= report.state === 'moving';
      heldSince = report.state === 'holding' ? (heldSince ?? now) : undefined;
      const stuck = !underWay && now - (heldSince ?? Infinity) > START_LIMIT;
      if (stuck || (underWay && !toTheEnd)) early.abort();
    },
  });
  const interrupted = options.signal?.reason === 'SIGINT';
  if (!interrupted && !early.signal.aborted) return end;
  if (!interrupted && underWay) return undefined;
  if (!(await pause(operator, options, leaders))) return end;
  const reason = interrupted
    ? 'interrupted; `corral go` goes on'
    : `no answer from ${listOf(missing)}. ${UNANSWERED} Mend it or use --leave-out, and go again`;
  return { ...end, state: 'paused', reason };
}

function progressLines(): (report: MissionReport) => void {
  let last = { state: '', at: -Infinity };
  return ({ state, reason, x, y, length, remaining }) => {
    const at = performance.now() / 1000;
    if (state === last.state && at - last.at < PROGRESS_PERIOD) return;
    last = { state, at };
    const way = `${remaining.toFixed(1)} of ${length.toFixed(1)} m to go`;
    process.stderr.write(`${state} at ${place([x, y])}, ${way}${reason && `: ${reason}`}\n`);
  };
}

function conclude(answers: OrderResult, end: MissionEnd | undefined, json = false): void {
  const { state = 'moving', reason = '', centre } = end ?? {};
  const title = state[0].toUpperCase() + state.slice(1);
  const line = `${title}${centre ? ` at ${place(centre)}` : ''}${reason && `: ${reason}`}`;
  process.stdout.write(`${json ? JSON.stringify({ ...answers, state, reason, centre }) : line}\n`);
  if (end && state !== 'arrived') process.exitCode = 1;
}

function place([x, y]: readonly [number, number]): string {
  return `(${x.toFixed(2)}, ${y.toFixed(2)})`;
}
