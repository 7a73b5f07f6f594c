import type { Channel, Receiver, Transport } from './transport.js';

export interface Impairment {
  /** Each message is late by `latency` seconds and up to `jitter` more, or lost with chance `loss`. */
  latency: number;
  jitter: number;
  loss: number;
  /** No messages either way. */
  muted: boolean;
  /** Messages wait, both ways, until this ends. */
  stalled?: boolean;
}

const STALL_POLL_MS = 10;
/** Messages that a stalled link holds, beyond which it loses them. */
export const MAX_HELD = 10_000;

/** Makes a good transport behave like a poor one. `impairment` may be changed while it runs. */
export function impair(inner: Transport, impairment: Readonly<Impairment>): Transport {
  const held: (() => void)[] = [];
  const release = (): void => {
    if (impairment.stalled) setTimeout(release, STALL_POLL_MS).unref();
    else for (const deliver of held.splice(0)) deliver();
  };
  const pass = (deliver: () => void): void => {
    if (!impairment.stalled && held.length === 0) deliver();
    else if (held.length < MAX_HELD && held.push(deliver) === 1) release();
  };
  return {
    get fault() {
      return inner.fault;
    },
    publish(channel: Channel, payload: string) {
      if (!impairment.muted) pass(() => inner.publish(channel, payload));
    },
    subscribe(channel: Channel, receiver: Receiver) {
      inner.subscribe(channel, (payload, sender) => {
        if (impairment.muted || Math.random() < impairment.loss) return;
        const delay = impairment.latency + impairment.jitter * Math.random();
        const arrive = (): void => pass(() => receiver(payload, sender));
        if (delay > 0) setTimeout(arrive, delay * 1000).unref();
        else arrive();
      });
    },
    unsubscribe: (channel: Channel) => inner.unsubscribe(channel),
  };
}
