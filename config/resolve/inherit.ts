/** Writes out, in the tree, what each agent gets from `defaults`, a preset and `{id}`. */
import { isSpeltAs } from '../file/notation.js';
import { eachEntry, entriesOf, isEmpty, Place, tableOf } from '../file/tree.js';
import type { Entry, Item } from '../file/tree.js';
import { ROBOT_PRESETS } from '../schema/presets.js';

/** The keys, under a follower and under its `sim`, that only one kind of follower has. */
export const KIND_KEYS = {
  robot: [
    ['robot'],
    ['start'],
    ['lidar'],
    ...['pose', 'robot', 'wheels', 'odometry', 'lidar'].map((key) => ['sim', key]),
  ],
  model: [['model'], ['maxInput'], ['sim', 'state'], ['sim', 'model']],
} as const;

/** Inherited items keep their identity and their lines. */
export function withInheritance(root: Place): Place {
  const defaults = withPreset(root.at('defaults').item ?? tableOf(root.line, []));
  const forKind = {
    robot: KIND_KEYS.model.reduce(without, defaults),
    model: KIND_KEYS.robot.reduce(without, defaults),
  };
  const inherit = (own: Item): Item => {
    const kind = kindOf(own) ?? kindOf(defaults);
    return merged(withoutReplacedDevices(kind ? forKind[kind] : defaults, own), withPreset(own));
  };
  let tree = root.item ?? tableOf(root.line, []);
  tree = changed(tree, 'leaders', (all) =>
    eachEntry(all, (own, id) => withOwnId(withPreset(own), id)),
  );
  tree = changed(tree, 'followers', (all) =>
    eachEntry(all, (own, id) => withOwnId(inherit(own), id)),
  );
  // A device is only whole, and so only fit to check, once a follower has it.
  return root.holding(without(tree, ['defaults', 'devices']));
}

/** Undefined for a follower that names both kinds, or neither. */
function kindOf(follower: Item): keyof typeof KIND_KEYS | undefined {
  const entries = entriesOf(follower);
  if (entries.has('robot') === entries.has('model')) return undefined;
  return entries.has('robot') ? 'robot' : 'model';
}

/** Map by map. Anything else that the follower gives, such as a list, replaces what it inherits. */
function merged(base: Item, own: Item): Item {
  if (base.kind !== 'map') return own;
  if (isEmpty(own)) return base;
  if (own.kind !== 'map') return own;
  const entries = new Map(base.entries);
  for (const [key, { line, item }] of own.entries) {
    const inherited = entries.get(key);
    entries.set(key, { line, item: inherited ? merged(inherited.item, item) : item });
  }
  return { kind: 'map', line: own.line, entries };
}

/** The keys of one transport mean nothing to another, so such a device is not inherited. */
function withoutReplacedDevices(base: Item, own: Item): Item {
  const [inherited, given] = [base, own].map((item) =>
    new Place([], item.line, item).at('devices'),
  );
  const replaced = given.children.filter((device) => {
    const [was, now] = [inherited.at(device.key), device].map((each) => each.at('via').text);
    return was !== undefined && now !== undefined && !isSpeltAs(was, now);
  });
  return replaced.map(({ key }) => ['devices', key]).reduce(without, base);
}

function withPreset(follower: Item): Item {
  return changed(follower, 'robot', (robot) => {
    const name = entriesOf(robot).get('preset')?.item;
    const text = name?.kind === 'scalar' ? name.text : '';
    const preset = Object.entries(ROBOT_PRESETS).find(([key]) => isSpeltAs(key, text));
    if (!name || !preset) return robot;
    const { line } = name;
    const entries = Object.entries(preset[1]).map(([key, value]): [string, Entry] => [
      key,
      { line, item: { kind: 'scalar', line, text: String(value), quoted: false } },
    ]);
    return merged(tableOf(line, entries), robot);
  });
}

/** Maps that hold no `{id}`. One that every follower inherits may list every peer. */
const impersonal = new WeakSet<Item>();

function withOwnId(agent: Item, id: string): Item {
  const fill = (item: Item): Item => {
    if (impersonal.has(item)) return item;
    if (item.kind === 'map') {
      const filled = eachEntry(item, fill);
      if (filled === item) impersonal.add(item);
      return filled;
    }
    if (item.kind === 'list') {
      const items = item.items.map(fill);
      return items.every((each, i) => each === item.items[i]) ? item : { ...item, items };
    }
    return item.text.includes('{id}') ? { ...item, text: item.text.split('{id}').join(id) } : item;
  };
  return changed(agent, 'devices', fill);
}

function changed(map: Item, key: string, change: (item: Item) => Item): Item {
  return eachEntry(map, (item, each) => (each === key ? change(item) : item));
}

function without(map: Item, [key, ...rest]: readonly string[]): Item {
  if (rest.length > 0) return changed(map, key, (item) => without(item, rest));
  const entries = entriesOf(map);
  return entries.has(key)
    ? tableOf(
        map.line,
        [...entries].filter(([each]) => each !== key),
      )
    : map;
}
