/** One colour for each follower that is told apart. Red and amber are kept for trouble. */
const COLORS = {
  dark: ['#5cb8f0', '#3fd9a4', '#c78bf5', '#b5dc4c', '#f583b8', '#cfb597', '#8188ff', '#a5eef5'],
  light: ['#1f77c4', '#12946a', '#9440cf', '#82a010', '#d6408a', '#96683a', '#3c3fb8', '#22b5c9'],
};

/** More followers than this are drawn as a crowd. */
export const NAMED_FOLLOWERS = COLORS.dark.length;

export function followerColor(index: number, background: keyof typeof COLORS): string {
  return COLORS[background][index];
}
