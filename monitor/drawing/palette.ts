/** One hue for each follower that is told apart. Red and amber are kept for trouble. */
const HUES = [205, 160, 285, 85, 325, 185, 245, 125];

/** More followers than this are drawn as a crowd. */
export const NAMED_FOLLOWERS = HUES.length;

export function followerColor(index: number, background: 'dark' | 'light'): string {
  const hue = HUES[index % HUES.length];
  // Greens look brighter than blues of the same lightness.
  const dim = hue < 190 ? 12 : 0;
  return background === 'dark' ? `hsl(${hue} 72% ${68 - dim}%)` : `hsl(${hue} 68% ${47 - dim}%)`;
}
