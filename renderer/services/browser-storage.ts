/** `sessionStorage` belongs to one tab. All tabs share `localStorage`. */
type Area = 'localStorage' | 'sessionStorage';

/** Browsers may forbid storage, and then a page simply forgets on reloading. */
export function recall<T>(area: Area, key: string, otherwise: T): T {
  try {
    return (JSON.parse(window[area].getItem(key) ?? 'null') as T | null) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(area: Area, key: string, value: unknown): void {
  try {
    window[area].setItem(key, JSON.stringify(value));
  } catch {
    // See `recall`.
  }
}
