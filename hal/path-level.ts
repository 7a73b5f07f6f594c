/** A name as one level of a path or topic: what those reserve is escaped as in a URL. */
export function pathLevel(name: string): string {
  return name.replace(/[/+#%\p{Cc}]/gu, encodeURIComponent);
}

/** The inverse of `pathLevel`; undefined for a level that it never writes. */
export function nameOfLevel(level: string | undefined): string | undefined {
  try {
    const name = decodeURIComponent(level ?? '');
    return name !== '' && pathLevel(name) === level ? name : undefined;
  } catch {
    return undefined;
  }
}
