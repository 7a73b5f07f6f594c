const collator = new Intl.Collator('en', { numeric: true });

/** Sorts as a person would: f2 before f10. */
export const byName = (a: string, b: string): number => collator.compare(a, b);
