/** Values under topic filters. Finding a topic's takes one look-up for each shape of filter. */
export class Filters<T> {
  private readonly values = new Map<string, Set<T>>();
  /** For each shape that has been seen, its levels: `+`, `#`, or empty for a name. */
  private readonly shapes = new Map<string, string[]>();

  list(): string[] {
    return [...this.values.keys()];
  }

  add(filter: string, value: T): void {
    const shape = filter.split('/').map((level) => (level === '+' || level === '#' ? level : ''));
    if (shape.some(Boolean)) this.shapes.set(shape.join('/'), shape);
    this.values.set(filter, (this.values.get(filter) ?? new Set<T>()).add(value));
  }

  /** Says whether that was the filter's last value. */
  remove(filter: string, value: T): boolean {
    const values = this.values.get(filter);
    return values?.delete(value) === true && values.size === 0 && this.values.delete(filter);
  }

  match(topic: string, visit: (value: T) => void): void {
    this.values.get(topic)?.forEach(visit);
    const levels = topic.split('/');
    for (const shape of this.shapes.values()) {
      const fits =
        shape.at(-1) === '#' ? levels.length >= shape.length - 1 : levels.length === shape.length;
      if (fits)
        this.values.get(shape.map((wild, i) => wild || levels[i]).join('/'))?.forEach(visit);
    }
  }
}
