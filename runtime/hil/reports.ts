import type { FlatState } from '../../hal/flat-state.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import { agentTopic, ANY, decodeAgentMessage, type Payload } from '../../hal/mqtt/topics.js';
import type { FollowerOutcome, LeaderOutcome } from '../../sim/result.js';
import { Warnings } from '../../sim/scoring/warnings.js';

/** What the nodes of a run have said of themselves, wherever they are running. */
export class Reports {
  readonly states = new Map<string, FlatState>();
  /** The latest that any node began a tick, since the owner last cleared it. */
  lateness = 0;
  private readonly gains = new Map<string, Payload<'gains'>>();
  private readonly warnings = new Warnings();
  private readonly absent = new Map<string, string>();

  constructor(connection: Connection, fleet: string) {
    const listen = <T extends 'state' | 'gains' | 'connection' | 'event'>(
      name: T,
      take: (message: Payload<T>) => void,
    ) =>
      connection.subscribe(agentTopic(fleet, ANY, name), (topic, payload) => {
        const message = decodeAgentMessage(name, topic, payload)?.message;
        if (message) take(message);
      });
    listen('event', (event) => this.warnings.add(event));
    listen('gains', (gains) => this.gains.set(gains.id, gains));
    listen('connection', ({ id, online, connection: state }) => {
      if (!online) this.absent.set(id, `its node is ${state}`);
    });
    listen('state', (state) => {
      this.states.set(state.id, state);
      this.lateness = Math.max(this.lateness, state.loopLateness);
      this.absent.delete(state.id);
    });
  }

  outcome(id: string): FollowerOutcome & LeaderOutcome {
    const state = this.states.get(id);
    if (!state) {
      const reason = 'its node sent no telemetry';
      return { mode: 'starting', reason, learning: { status: 'waiting', reason } };
    }
    const gains = this.gains.get(id);
    const absence = this.absent.get(id);
    return {
      K1: gains?.K1,
      K2: gains?.K2,
      mode: absence ? 'stopped' : state.mode,
      reason: absence ?? state.reason,
      warnings: this.warnings.of(id),
      mission: state.mission && { state: state.mission, reason: state.missionReason ?? '' },
      learning: {
        status: state.learning,
        reason: state.learningReason,
        progress: state.learningProgress,
        steps: gains?.steps ?? [],
        costRatio: state.costRatio,
      },
    };
  }
}
