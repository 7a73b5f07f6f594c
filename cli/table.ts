/** Rows of cells as aligned columns. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, k) =>
    rows.reduce((most, row) => Math.max(most, row[k].length), 0),
  );
  const line = (row: readonly string[]): string =>
    row
      .map((text, k) => text.padEnd(widths[k]))
      .join('  ')
      .trimEnd();
  return rows.map(line).join('\n');
}
