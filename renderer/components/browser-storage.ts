/** `sessionStorage` belongs to one tab. All tabs share `localStorage`. */
type Area = 'localStorage' | 'sessionStorage';

/** Returns `otherwise` if nothing is stored, or if the browser forbids storage. */
export function readStored<T>(area: Area, key: string, otherwise: T): T {
  try {
    return (JSON.parse(window[area].getItem(key) ?? 'null') as T | null) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function writeStored(area: Area, key: string, value: unknown): void {
  try {
    window[area].setItem(key, JSON.stringify(value));
  } catch {
    // The browser forbids storage, so the value is lost on reload.
  }
}
