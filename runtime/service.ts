/** The systemd unit that runs `corral node` from this installation. */
import { shellWord } from './shell-word.js';

/** What a node takes from its environment, but for passwords, which a unit would show to all. */
const INHERITED = /^(CORRAL_(LOG|MQTT_(USERNAME|PASSWORD_FILE|CA|CERT|KEY))|NODE_PATH)$/;
const INHERITED_BY_ROS =
  /^(ROS_(DOMAIN_ID|LOCALHOST_ONLY|DISCOVERY_SERVER|SUPER_CLIENT|AUTOMATIC_DISCOVERY_RANGE|STATIC_PEERS)|RMW_IMPLEMENTATION|CYCLONEDDS_URI|FAST(RTPS|DDS)_DEFAULT_PROFILES_FILE)$/;

export interface Service {
  readonly description: string;
  readonly user: string;
  /** The whole command line, with absolute paths. */
  readonly command: readonly string[];
  /** Where relative paths in the fleet file are taken from. */
  readonly folder: string;
  /** A folder for its state, in place of the one that systemd makes. */
  readonly writable?: string;
  /** The scripts that set ROS up, in order; none for an agent that does not use it. */
  readonly rosSetup: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

export function systemdUnit(service: Service): string {
  const { description, user, command, folder, writable, rosSetup, env } = service;
  const ros = rosSetup.length > 0;
  const inherited = Object.entries(env)
    .filter(
      ([name, value]) => value && (INHERITED.test(name) || (ros && INHERITED_BY_ROS.test(name))),
    )
    .map(([name, value]) => `Environment=${quoted(`${name}=${value}`)}`);
  const script = [...rosSetup.map((path) => `source ${shellWord(path)}`), 'exec "$@"'].join(' && ');
  const start = ros ? ['/bin/bash', '-c', script, 'corral', ...command] : command;
  const forRos = [
    '# ROS does not start unless it can write its log.',
    'LogsDirectory=corral',
    'Environment=ROS_LOG_DIR=%L/corral ROS_HOME=%S/corral/.ros',
  ];
  return [
    '[Unit]',
    `Description=${literal(description)}`,
    'Wants=network-online.target',
    'After=network-online.target',
    'StartLimitIntervalSec=0',
    '',
    '[Service]',
    `ExecStart=${start.map((word) => quoted(word.replaceAll('$', '$$$$'))).join(' ')}`,
    `WorkingDirectory=${literal(folder)}`,
    `User=${literal(user)}`,
    'SupplementaryGroups=dialout',
    'StateDirectory=corral',
    ...(writable ? [`ReadWritePaths=${quoted(writable)}`] : []),
    ...(ros ? forRos : []),
    ...inherited,
    'Nice=-10',
    'Restart=on-failure',
    'RestartSec=1',
    '# Status 2 is a refused fleet file, which a restart will not mend.',
    'RestartPreventExitStatus=2',
    '# The guard that stops a base must outlive a node that is killed.',
    'KillMode=process',
    'NoNewPrivileges=true',
    'ProtectSystem=strict',
    '',
    '[Install]',
    'WantedBy=multi-user.target',
    '',
  ].join('\n');
}

/** In a unit, % begins a specifier, and a line break another setting. */
function literal(text: string): string {
  return text.replaceAll('%', '%%').replace(/\p{Cc}/gu, ' ');
}

function quoted(word: string): string {
  return literal(/^[\w@+=:,./-]+$/.test(word) ? word : JSON.stringify(word));
}
