/** The limits on acceleration in Nav2's usual settings for these robots. */
const NAV2 = { maxAcceleration: 2.5, maxTurnAcceleration: 3.2 } as const;
const TURTLEBOT = { drive: 'differential', ...NAV2 } as const;

/** The makers' limits, with the radius that their navigation stacks use. None states a lag. */
export const ROBOT_PRESETS = {
  'turtlebot3-burger': { ...TURTLEBOT, radius: 0.1, maxSpeed: 0.22, maxTurnRate: 2.84 },
  'turtlebot3-waffle-pi': { ...TURTLEBOT, radius: 0.15, maxSpeed: 0.26, maxTurnRate: 1.82 },
  turtlebot4: { ...TURTLEBOT, radius: 0.175, maxSpeed: 0.306, maxTurnRate: 1.9 },
} as const;

export type PresetName = keyof typeof ROBOT_PRESETS;
