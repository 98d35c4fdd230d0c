/** The one IPC channel. It carries the contract's JSON, just as the browser's WebSocket does. */
export const CHANNEL = 'ringleader';

/** Sent by a page that has loaded, to begin its session. */
export const HELLO = 'hello';

/** All that the page is given of the desktop. */
export interface DesktopPort {
  open(receive: (json: string) => void): void;
  send(json: string): void;
}
