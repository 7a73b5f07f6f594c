/** Settings of the process that suit control in real time. */
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** Niceness. What serves many nodes goes before them, as they all wait when it does. */
const PRIORITY = { node: -10, server: -15 };

/** Goes ahead of other work where the system allows it, unless the user has chosen a niceness. */
export function raisePriority(role: keyof typeof PRIORITY, pid = process.pid): void {
  try {
    if (getPriority(pid) === 0) setPriority(pid, PRIORITY[role]);
  } catch {
    // An ordinary user may not, and the loop reports its lateness either way.
  }
}

/**
 * V8 would grow its nursery to 32 MB and let garbage pile up to several times the live heap. A node
 * keeps little, so holding both small saves a third of its memory and keeps each pause short.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=30');
}
