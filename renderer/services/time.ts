const FORMAT = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'medium' });

/** "3 Mar 2026, 14:05:09", in this device's time zone. */
export function timeOf(at: number): string {
  const date = new Date(at);
  // The time comes from another PC, and may be outside the range of a Date.
  return Number.isNaN(date.getTime()) ? 'an unknown date' : FORMAT.format(date);
}
