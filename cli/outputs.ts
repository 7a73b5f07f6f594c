/** `--record`, `--report` and `--junit`, for every command that runs a fleet. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import type { AgentSpec } from '../controller/spec.js';
import type { NodeStatus, Ports } from '../hal/ports.js';
import { Recorder } from '../monitor/recording/recorder.js';
import { Accounts } from '../monitor/report/accounts.js';
import { RunHistory } from '../monitor/report/history.js';
import { junitOf, unfinishedJunit } from '../monitor/report/junit.js';
import { reportPage } from '../monitor/report/page.js';
import type { Body } from '../sim/body.js';
import type { RunResult } from '../sim/result.js';
import type { Scorer } from '../sim/score.js';
import type { Scenery } from '../sim/room/scenery.js';
import { createLogger } from '../runtime/log.js';
import { faultsOf, surroundingsOf } from './monitor/setting.js';
import { controllerDigest, platform } from './release.js';
import { protectInputs } from './trace.js';

type Origin = 'sim' | 'hil' | 'score';

/** A world that is simulated, or one that motion capture sees. */
export interface Watched {
  readonly time: number;
  readonly bodies: readonly Pick<Body, 'id' | 'output' | 'heading' | 'radius'>[];
  readonly scenery: Scenery;
}

export interface OutputFlags {
  record?: string;
  report?: string;
  junit?: string;
  trace?: string;
}

export function addRecordOption(command: Command, reader = 'replay'): void {
  command.option('--record <mcap>', `record the fleet and every input, for \`corral ${reader}\``);
}

export function addOutputOptions(command: Command): void {
  addRecordOption(command);
  addVerdictOptions(command);
}

export function addVerdictOptions(command: Command): void {
  command
    .option('--report <html>', 'write the verdict and the plots as one page')
    .option('--junit <xml>', 'write the verdict for a CI server');
}

export function openRecorder(
  path: string,
  fleet: Fleet,
  origin: Origin | 'node' | 'calibrate',
): Recorder {
  const { path: fleetPath, text: fleetText, files } = fleet.source;
  protectInputs(path, fleetPath);
  const options = {
    origin,
    platform: platform(),
    controller: controllerDigest(),
    fleetPath,
    fleetText,
    files,
    realTime: origin !== 'sim',
    log: createLogger(),
  };
  return create('recording', path, () => new Recorder(path, options));
}

/** The files of one run. They are opened first, so that a bad path does not waste a long run. */
export class RunOutputs {
  protected readonly recorder?: Recorder;
  protected history?: RunHistory;
  protected readonly accounts = new Accounts();
  private readonly began = performance.now();

  constructor(
    protected readonly fleet: Fleet,
    private readonly flags: OutputFlags,
    private readonly origin: Origin,
  ) {
    const { record, report, junit, trace } = flags;
    const paths = [record, report, junit, trace].flatMap((path) => (path ? resolve(path) : []));
    const twice = paths.find((path, i) => paths.indexOf(path) !== i);
    if (twice) throw new InputError(`Two outputs are both named ${twice}; give each its own file.`);
    for (const path of paths) protectInputs(path, fleet.source.path);

    if (report) create('report', report, () => writeFileSync(report, 'The run did not finish.\n'));
    if (junit) create('JUnit file', junit, () => writeFileSync(junit, unfinishedJunit(fleet.name)));
    if (record) this.recorder = openRecorder(record, fleet, origin);
  }

  /** For nodes that run in this process. */
  readonly wrapPorts = ({ id }: AgentSpec, ports: Ports): Ports => {
    const inner = this.recorder?.wrap(id, ports) ?? ports;
    if (!this.flags.report) return inner;
    const { telemetry } = inner;
    return {
      ...inner,
      telemetry: {
        state: (status) => telemetry.state(status),
        event: (event) => {
          telemetry.event(event);
          this.history?.note(event);
        },
      },
    };
  };

  /** Call it before the first tick. */
  begin(world: Watched, scorer: Scorer): void {
    if (!this.flags.report) return;
    const agents = world.bodies.map(({ id, output }) => ({
      id,
      output,
      hullPoint: scorer.hullPoint(id),
    }));
    this.history = new RunHistory(agents, this.fleet.leaderModel.D.length);
  }

  /** Call it after each tick. `nodes` are in the order of the world's bodies. */
  observe(world: Watched, scorer: Scorer, nodes: readonly { status: NodeStatus }[] = []): void {
    const { history, recorder } = this;
    recorder?.truth(world.time, world.bodies);
    if (!history) return;
    history.observe(world.time, scorer.gap);
    nodes.forEach(({ status }, i) => {
      // A crashed node's status is of an earlier tick.
      if (status.time !== world.time) return;
      const { time, id, scan, plan, mission } = status;
      history.believe(status, history.agents[i]);
      this.accounts.hear(time, id, status);
      this.accounts.see(time, id, { scan, plan, way: mission?.path });
    });
  }

  /** For a run that was interrupted, the JUnit file goes on saying that it did not finish. */
  async finish(result: RunResult | undefined, finished: boolean): Promise<void> {
    const { fleet, flags, history, origin } = this;
    await this.closeRecording();
    if (!result) return;
    if (flags.junit && finished) {
      writeFileSync(flags.junit, junitOf(result, (performance.now() - this.began) / 1000));
    }
    if (!flags.report || !history) return;
    const page = reportPage(history, this.accounts, result, {
      origin,
      finished,
      fleetText: fleet.source.text,
      metric: fleet.followers.some(({ robot }) => robot),
      expect: fleet.expect,
      faults: origin === 'score' ? [] : faultsOf(fleet.scenario),
      surroundings: surroundingsOf(fleet, origin !== 'score'),
    });
    writeFileSync(flags.report, page);
    process.stderr.write(`The report is in ${resolve(flags.report)}\n`);
  }

  protected async closeRecording(): Promise<void> {
    await this.recorder?.close();
  }
}

function create<T>(what: string, path: string, open: () => T): T {
  try {
    mkdirSync(dirname(path), { recursive: true });
    return open();
  } catch (error) {
    throw new InputError(`Cannot write the ${what}: ${(error as Error).message}`);
  }
}
