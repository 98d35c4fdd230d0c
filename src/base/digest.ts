const FNV_PRIME = 16_777_619;

/**
 * A short hash of a JSON value. Nodes compare hashes to find out whether their data differs. It is
 * FNV-1a run twice with different mixing, and is not cryptographically secure.
 */
export function digest(value: unknown): string {
  return hash(JSON.stringify(value));
}

/** A `digest` for a value that seldom changes. It remembers its last result. */
export function cachedDigest(): (value: unknown) => string {
  let last = { text: '', digest: '' };
  return (value) => {
    const text = JSON.stringify(value);
    if (text !== last.text) last = { text, digest: hash(text) };
    return last.digest;
  };
}

function hash(text: string): string {
  let first = 0x811c9dc5;
  let second = text.length;
  for (let index = 0; index < text.length; index++) {
    first = Math.imul(first ^ text.charCodeAt(index), FNV_PRIME);
    second = Math.imul(second ^ (first >>> 13), FNV_PRIME);
  }
  return [first, second].map((half) => (half >>> 0).toString(36).padStart(7, '0')).join('');
}
