/** Parsers for the flags of the commands that run in real time. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Fleet } from '../config/fleet.js';
import { agentSpec } from '../config/agent-shape.js';

/** For a flag that takes `a,b,c`, and may be repeated. */
export function nameList(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.includes('')) throw new InvalidArgumentError('Give names with commas between them.');
  return [...earlier, ...names];
}

/** The fleet's own spelling of each id, once. Refuses one that is not in it. */
export function agentIds(fleet: Fleet, given: readonly string[]): string[] {
  return [...new Set(given.map((id) => agentSpec(fleet, id).id))];
}

export function secondsWithin(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a number of seconds from ${least} to ${most}.`);
  };
}

/** Readings are late by the lead, and the observers keep half a second of inputs. */
export function leadOption(seconds: number): Option {
  return new Option('--lead <seconds>', 'how early commands go to a base that schedules them')
    .argParser(secondsWithin(0, 0.4))
    .default(seconds);
}

/** The flags that `node`, `doctor` and `calibrate` share, which say what an agent is plugged into. */
export function addHardwareOptions(command: Command): Command {
  // All that follows `--ros-args` is for ROS, flags included, which commander cannot express.
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (args) => {
    const at = args.includes('--ros-args') ? args.indexOf('--ros-args') : args.length;
    command.setOptionValue('rosArgs', args.slice(at + 1));
    return parse(args.slice(0, at));
  };
  return command
    .option('--ros-args <args...>', 'last of all: remappings and parameters for ROS 2')
    .option('--devices <file>', "a YAML or JSON map of id to devices, in place of the fleet's")
    .addOption(
      new Option('--link <transport>', "in place of the fleet's `link`").choices(['mqtt', 'ros2']),
    )
    .option(
      '--state-dir <folder>',
      'for learnt gains and the stop (default: ~/.local/state/corral)',
    );
}

/** For a flag that takes numbers with commas between, as many as `form` has names. */
export function coordinates(form: string): (text: string) => number[] {
  return (text) => {
    const values = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
    const complete = values.length === form.split(',').length;
    if (complete && values.every((value) => Math.abs(value) <= 1e6)) return values;
    throw new InvalidArgumentError(`Give ${form}: numbers with commas between them.`);
  };
}
