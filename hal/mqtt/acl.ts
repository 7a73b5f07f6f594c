import { agentTopic, ANY, deviceTopic, fleetTopic, linkTopic, topicLevel } from './topics.js';

export interface AclAgent {
  readonly id: string;
  readonly username: string;
  /** The roots of its devices' topics, where the fleet file gives them. */
  readonly deviceRoots: readonly string[];
}

const REPORTS = ['state', 'event', 'connection', 'gains', 'view', 'ack', 'mission'] as const;

export interface AclUsers {
  readonly operators: readonly string[];
  /** Those that may only watch, such as Grafana. */
  readonly viewers: readonly string[];
}

/** A Mosquitto ACL under which an agent can speak only as itself, and only an operator gives orders. */
export function mosquittoAcl(
  fleet: string,
  agents: readonly AclAgent[],
  { operators, viewers }: AclUsers,
): string {
  const user = (name: string, rules: [string, string][]): string =>
    [`user ${name}`, ...rules.map(([access, topic]) => `topic ${access} ${topic}`)].join('\n');
  const each = (access: string, topics: readonly string[]) =>
    topics.map((topic): [string, string] => [access, topic]);
  const orders = (['stop', 'resume', 'order'] as const).map((kind) => fleetTopic(fleet, kind));
  const reports = (id: string | typeof ANY) => REPORTS.map((name) => agentTopic(fleet, id, name));
  const latched = agentTopic(fleet, ANY, 'latched');
  const links = `${linkTopic(fleet, ANY)}/#`;

  return [
    `# Mosquitto's acl_file for the fleet ${topicLevel(fleet)}, from \`corral acl\`.`,
    ...operators.map((name) =>
      user(name, [
        ...each('readwrite', [...orders, latched]),
        ...each('write', [agentTopic(fleet, ANY, 'release')]),
        ...each('read', [...reports(ANY), links]),
      ]),
    ),
    ...viewers.map((name) => user(name, each('read', [...orders, ...reports(ANY)]))),
    ...agents.map(({ id, username, deviceRoots }) =>
      user(username, [
        ...each('write', [
          ...reports(id),
          agentTopic(fleet, id, 'latched'),
          `${linkTopic(fleet, id)}/#`,
        ]),
        ...each('read', [...orders, latched, agentTopic(fleet, id, 'release'), links]),
        ...each('read', [agentTopic(fleet, id, 'connection')]),
        ...each(
          'readwrite',
          [deviceTopic(fleet, id, ANY), ...deviceRoots].map((root) => `${root}/+`),
        ),
      ]),
    ),
  ]
    .join('\n\n')
    .concat('\n');
}
