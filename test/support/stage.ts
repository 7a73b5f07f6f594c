import { onTestFinished } from 'vitest';
import { dial, mosquitto } from '../hal/mqtt/harness.js';
import { deploy, until } from './hil.js';

/** A Mosquitto for real processes to meet on, with every message that it has carried. */
export async function stage() {
  const broker = await mosquitto();
  const heard: { topic: string; text: string }[] = [];
  const watcher = dial(broker.url);
  watcher.subscribe('corral/#', (topic, payload) => heard.push({ topic, text: `${payload}` }));

  /** A computer with a copy of the fleet file, a state folder and a release of its own. */
  function computer(fleet: object, release?: string) {
    const site = deploy(fleet, release);
    onTestFinished(() => site.close());
    const start = (command: string, ...args: string[]) =>
      site.start(command, ['--broker', broker.url, ...args]);
    const order = (command: string) => start(command, '--timeout', '30').done;
    return { folder: site.folder, start, order };
  }

  const messages = (ending: string, from = 0) =>
    heard
      .slice(from)
      .filter(({ topic, text }) => topic.endsWith(ending) && text)
      .map(({ text }) => JSON.parse(text));
  /** The next state of an agent that passes the test. */
  function next(id: string, passes: (state) => unknown) {
    const from = heard.length;
    return until(() => messages(`/${id}/state`, from).find(passes));
  }
  const driving = (id: string) =>
    next(id, ({ mode, u1, u2 }) => mode === 'running' && Math.hypot(u1, u2) > 0.01);
  /** Whether any of the next so many commands to an agent's base would move it. */
  async function moves(id: string, count: number) {
    const from = heard.length;
    await until(() => messages(`/${id}/base/command`, from).length >= count);
    return messages(`/${id}/base/command`, from).some(({ values }) => values.some(Boolean));
  }
  return { broker, heard, computer, messages, next, driving, moves };
}
