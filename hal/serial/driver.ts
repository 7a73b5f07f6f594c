/** What lies between the shared port and the code for one protocol. */

/** One connection to a device. */
export interface Wire {
  /** Whether the device has been heard within its timeout. */
  readonly alive: boolean;
  /** Whether commands may be sent: the agent is a follower, and the node is not passive. */
  readonly driving: boolean;
  write(bytes: Uint8Array | string): void;
  /** Logs a warning, the first time that it is given. */
  warn(message: string): void;
}

/** A protocol's state for one connection. Times are on the node's clock. */
export interface Driver {
  /** What to check when the device is silent. */
  readonly hint: string;
  /** Seconds that the device may take to boot and start talking. */
  readonly startup: number;
  /** Why a device that does talk is of no use; empty or absent if it is. */
  readonly problem?: string;
  /** Says whether these bytes completed a message that a working device sends. */
  receive(bytes: Uint8Array, time: number): boolean;
  /** Called some twenty times a second, for handshakes and polling. */
  poll?(time: number): void;
  /** A base's command, which is finite and not all zero. Only called while it works. */
  drive?(values: Float64Array, time: number): void;
  /** Sends a base zero, and forgets any command that is not yet due. */
  stop?(): void;
  /** What stops a base that is slow to stop by itself, to be sent if the process is killed. */
  readonly will?: Uint8Array;
  /** The last words before the port is closed. */
  leave?(): void;
}

/** Says when something that is repeated is due. The first time, it is at once. */
export class Every {
  private last = -Infinity;

  constructor(private readonly seconds: number) {}

  due(time: number): boolean {
    if (time - this.last < this.seconds) return false;
    this.last = time;
    return true;
  }
}
