import type { Channel, Receiver, Transport } from './transport.js';

export interface Impairment {
  /** Each message is late by `latency` seconds and up to `jitter` more, or lost with chance `loss`. */
  latency: number;
  jitter: number;
  loss: number;
  /** No messages either way. */
  muted: boolean;
}

/** Makes a good transport behave like a poor one. `impairment` may be changed while it runs. */
export function impair(inner: Transport, impairment: Readonly<Impairment>): Transport {
  return {
    get fault() {
      return inner.fault;
    },
    publish(channel: Channel, payload: string) {
      if (!impairment.muted) inner.publish(channel, payload);
    },
    subscribe(channel: Channel, receiver: Receiver) {
      inner.subscribe(channel, (payload, sender) => {
        if (impairment.muted || Math.random() < impairment.loss) return;
        const delay = impairment.latency + impairment.jitter * Math.random();
        if (delay > 0) setTimeout(receiver, delay * 1000, payload, sender).unref();
        else receiver(payload, sender);
      });
    },
    unsubscribe: (channel: Channel) => inner.unsubscribe(channel),
  };
}
