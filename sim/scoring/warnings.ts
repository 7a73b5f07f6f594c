const MOST_AN_AGENT = 50;

/** The distinct warnings of each agent, in the order in which they were first given. */
export class Warnings {
  private readonly byAgent = new Map<string, Set<string>>();

  /** A change of mode is not one: the mode and its reason say that. */
  add({
    id,
    level,
    kind,
    message,
  }: Readonly<Record<'id' | 'level' | 'kind' | 'message', string>>): void {
    if (level !== 'warn' || kind === 'mode') return;
    const given = this.byAgent.get(id) ?? new Set();
    if (given.size < MOST_AN_AGENT) this.byAgent.set(id, given.add(message));
  }

  of(id: string): string[] {
    return [...(this.byAgent.get(id) ?? [])];
  }
}
