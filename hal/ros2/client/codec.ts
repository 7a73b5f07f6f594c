/**
 * Messages to and from CDR, by the definitions of the installed distribution. rclnodejs passes the
 * bytes on untouched, which costs a small fraction of its own conversion.
 */
import { MessageReader, MessageWriter } from '@foxglove/rosmsg2-serialization';
import { RosSetupError } from './load.js';
import type { Draft, Messages, MessageType } from './messages.js';
import type { Rcl } from './rclnodejs.js';

type Definition = ConstructorParameters<typeof MessageReader>[0][number];

export interface Codec<T extends MessageType> {
  decode(bytes: Buffer): Messages[T];
  /** Strings must be ASCII: see `ascii`. */
  encode(message: Draft<Messages[T]>): Buffer;
}

function collect(rcl: Rcl, name: string, found: Map<string, Definition>): Map<string, Definition> {
  if (found.has(name)) return found;
  const definitions = rcl.require(name).ROSMessageDef.fields.map(({ name, type }) => ({
    name,
    type: type.pkgName
      ? `${type.pkgName}/msg/${type.type}`
      : type.type.replace(/^(byte|char)$/, 'uint8'),
    isComplex: Boolean(type.pkgName),
    isArray: type.isArray,
    arrayLength: type.isFixedSizeArray ? (type.arraySize ?? undefined) : undefined,
  }));
  found.set(name, { name, definitions });
  for (const field of definitions) if (field.isComplex) collect(rcl, field.type, found);
  return found;
}

function definitionsOf(rcl: Rcl, type: MessageType): Definition[] {
  try {
    return [...collect(rcl, type, new Map()).values()];
  } catch {
    throw new RosSetupError(
      `rclnodejs does not know ${type}. Install the ROS package ${type.split('/')[0]}, and then install rclnodejs again.`,
    );
  }
}

export function createCodec<T extends MessageType>(rcl: Rcl, type: T): Codec<T> {
  const definitions = definitionsOf(rcl, type);
  const reader = new MessageReader(definitions);
  const writer = new MessageWriter(definitions);
  return {
    decode: (bytes) => reader.readMessage<Messages[T]>(bytes),
    encode(message) {
      const bytes = writer.writeMessage(message);
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    },
  };
}

/** Text that the encoder can carry: it takes each character for one byte. */
export function ascii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/gu, '?');
}
