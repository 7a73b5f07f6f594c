/** What a fleet file or a log may hold. Each is well above real use, and is checked early. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  /** Characters on one line of a log. */
  lineLength: 1024 * 1024,
  /** Words, numbers, punctuation and runs of spaces in a fleet file. Memory goes by these. */
  tokens: 3_000_000,
  /** Maps and lists inside one another. */
  depth: 32,
  /** Values in a fleet file, counting an anchor's again for each alias of it. */
  values: 20_000_000,
  agents: 50_000,
  /** Rows or columns of a matrix: the states, inputs or outputs of one model. */
  states: 32,
  /** An id or a fleet's name, in UTF-8. */
  nameBytes: 64,
  /** Ticks or readings a second. */
  rate: 10_000,
  leastRate: 0.001,
  /** The size of any number. */
  magnitude: 1e12,
  /** A map: 200 m square at 5 cm. */
  mapCells: 4096 * 4096,
  mapSide: 32_768,
  mapImageBytes: 80 * 1024 * 1024,
  mapYamlBytes: 64 * 1024,
  /** The side of a map's cell, in metres. */
  leastResolution: 0.001,
  resolution: 10,
  fenceCorners: 1000,
} as const;
