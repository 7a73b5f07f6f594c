/** A node's ROS parameters. They are read once, so each is declared as read-only. */
import type { Rcl, RclNode } from './rclnodejs.js';

export type ParameterValue = boolean | number | string | readonly number[] | readonly string[];

const FIXED = 'Corral reads its parameters once: start it again with -p NAME:=VALUE';

/** Integers come as bigints, and lists as typed arrays. */
function plain(value: unknown): unknown {
  if (typeof value === 'object') return Array.from(value as Iterable<unknown>, plain);
  return typeof value === 'bigint' ? Number(value) : value;
}

export class Parameters {
  private declaring = false;

  constructor(
    private readonly rcl: Rcl,
    private readonly node: RclNode,
    /** Those of `--params-file` that rclnodejs passes over. */
    private readonly filed: Readonly<Record<string, unknown>>,
  ) {
    // This covers use_sim_time too, which rclnodejs declares as open to change.
    node.addOnSetParametersCallback(() => ({
      successful: this.declaring,
      reason: this.declaring ? '' : FIXED,
    }));
  }

  /** Those from `--ros-args` whose names start with `prefix`, by the rest of their names. */
  given(prefix: string): Record<string, unknown> {
    const read = this.node
      .getParameterOverrides()
      .map(({ name, value }) => [name, plain(value)] as const);
    const given = [...read, ...Object.entries(this.filed)].filter(([name]) =>
      name.startsWith(prefix),
    );
    return Object.fromEntries(given.map(([name, value]) => [name.slice(prefix.length), value]));
  }

  /** Shows `ros2 param` a value that is in use. */
  declare(name: string, value: ParameterValue, description: string): void {
    const { Parameter, ParameterDescriptor } = this.rcl;
    const type = this.typeOf(value);
    const descriptor = new ParameterDescriptor(name, type, `${description} ${FIXED}.`, true);
    this.declaring = true;
    try {
      this.node.declareParameter(new Parameter(name, type, value), descriptor, true);
    } finally {
      this.declaring = false;
    }
  }

  private typeOf(value: ParameterValue): number {
    const types = this.rcl.ParameterType;
    if (typeof value === 'boolean') return types.PARAMETER_BOOL;
    if (typeof value === 'number') return types.PARAMETER_DOUBLE;
    if (typeof value === 'string') return types.PARAMETER_STRING;
    return typeof value[0] === 'number'
      ? types.PARAMETER_DOUBLE_ARRAY
      : types.PARAMETER_STRING_ARRAY;
  }
}
