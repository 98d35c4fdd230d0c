import { forSpreadsheet } from '../../src/base/markup';

/** The browser reads the object URL some time after the click, so it must stay valid. */
const KEEP_MS = 60_000;

export function download(name: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([name.endsWith('.csv') ? forSpreadsheet(text) : text]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_MS);
}
