/** The outputs of a run whose nodes are processes: each records itself, and is heard over MQTT. */
import { mkdtempSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Connection } from '../../hal/mqtt/connect.js';
import { agentTopic, ANY, decodeAgentMessage } from '../../hal/mqtt/topics.js';
import { fileName } from '../../hal/store/folder.js';
import { stateView } from '../../monitor/dashboard/state-view.js';
import { pairs } from '../../monitor/drawing/room.js';
import { mergeInto } from '../../monitor/recording/merge.js';
import { LateBeliefs } from '../../monitor/report/late-beliefs.js';
import { createLogger } from '../../runtime/log.js';
import { RunOutputs, type Watched } from '../outputs.js';
import type { HilRun } from '../../runtime/hil/run.js';

type Run = Pick<HilRun, 'scorer' | 'worldTime'> & { readonly world: Watched };

export class HilOutputs extends RunOutputs {
  /** Where the nodes' recordings wait to be merged. It outlives a run that is killed. */
  private parts?: string;
  private beliefs?: LateBeliefs;

  nodeArgs(id: string): string[] {
    const { recorder } = this;
    if (!recorder || recorder.failure || !statSync(recorder.path).isFile()) return [];
    this.parts ??= mkdtempSync(`${realpathSync(recorder.path)}.nodes-`);
    return ['--record', join(this.parts, `${fileName(id)}.node.mcap`)];
  }

  listen(connection: Connection, run: Run): void {
    const { history, fleet } = this;
    if (!history) return;
    const beliefs = (this.beliefs = new LateBeliefs(history));
    const places = new Map(history.agents.map(({ id }, i) => [id, i]));
    connection.subscribe(agentTopic(fleet.name, ANY, 'state'), (topic, payload) => {
      const state = decodeAgentMessage('state', topic, payload)?.message;
      const agent = state && places.get(state.id);
      if (!state || agent === undefined) return;
      const belief = { ...stateView(state), learning: { status: state.learning } };
      beliefs.offer(agent, run.worldTime(agent, state.tickTime), belief);
      this.accounts.hear(run.world.time, state.id, belief);
    });
    connection.subscribe(agentTopic(fleet.name, ANY, 'view'), (topic, payload) => {
      const view = decodeAgentMessage('view', topic, payload)?.message;
      if (!view || !places.has(view.id)) return;
      const { id, scan, plan, way } = view;
      this.accounts.see(run.world.time, id, { scan, plan: pairs(plan), way: pairs(way) });
    });
    connection.subscribe(agentTopic(fleet.name, ANY, 'event'), (topic, payload) => {
      const event = decodeAgentMessage('event', topic, payload)?.message;
      if (event && places.has(event.id)) history.note({ ...event, time: run.world.time });
    });
  }

  tick({ world, scorer }: Run): void {
    this.observe(world, scorer);
    this.beliefs?.observe(world.time);
  }

  protected override async closeRecording(): Promise<void> {
    await super.closeRecording();
    const { parts, recorder } = this;
    if (!parts || !recorder) return;
    try {
      const files = readdirSync(parts)
        .map((name) => join(parts, name))
        // A node that is killed as it starts has written nothing.
        .filter((file) => statSync(file).size > 0);
      await mergeInto(realpathSync(recorder.path), files);
      rmSync(parts, { recursive: true });
    } catch (error) {
      const { message } = error as Error;
      createLogger().error(
        `The nodes' recordings were not merged, and are in ${parts}: ${message}`,
      );
    }
  }
}
