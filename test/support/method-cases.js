// Fleets and measures that the tests of learning share with its benchmark.

/** An edit that scales each follower's true B. */
export const actuatorsOff = (factors) => (file) =>
  Object.values(file.followers).forEach((follower, i) => {
    follower.sim.model = { B: follower.model.B.map((row) => row.map((b) => b * factors[i])) };
  });
