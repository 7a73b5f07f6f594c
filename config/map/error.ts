/** A map that cannot be used. The message follows the name of the file that is at fault. */
export class MapError extends Error {
  override readonly name = 'MapError';

  constructor(
    message: string,
    readonly remedy = 'Save the map again, as with `ros2 run nav2_map_server map_saver_cli`.',
  ) {
    super(message);
  }
}
