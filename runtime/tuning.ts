/** Settings of the process that suit control in real time. */
import { existsSync, readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** Niceness. What serves many nodes goes before them, as they all wait when it does. */
const PRIORITY = { node: -10, server: -15 };

/** Goes ahead of other work where the system allows it, unless the user has chosen a niceness. */
export function raisePriority(role: keyof typeof PRIORITY, pid = process.pid): void {
  try {
    if (getPriority(pid) !== 0) return;
    // On Linux each thread has its own, and the main one waits for the collector's and for DDS's.
    const tasks = `/proc/${pid}/task`;
    const threads = existsSync(tasks) ? readdirSync(tasks).map(Number) : [pid];
    for (const thread of threads) setPriority(thread, PRIORITY[role]);
  } catch {
    // An ordinary user may not, and the loop reports its lateness either way.
  }
}

/**
 * V8 would grow its nursery to 32 MB and let garbage pile up to several times the live heap. A node
 * keeps little, so holding both small saves a third of its memory and keeps each pause short.
 * The nursery never shrinks, so call this before loading much code.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  collectEarly(30);
}

/** Collects once the heap has grown by so many percent, where V8 would wait for up to 300. */
export function collectEarly(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/** Undoes that for the nursery, which many agents in one process would overflow each tick. */
export function letNurseryGrow(): void {
  setFlagsFromString('--semi-space-growth-factor=2');
}
