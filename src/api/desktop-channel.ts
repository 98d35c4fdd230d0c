/** The one IPC channel. It carries the contract's JSON, just as the browser's WebSocket does. */
export const CHANNEL = 'ringleader';

/** Sent by a page that has loaded, to begin its session. */
export const HELLO = 'hello';

/** The only part of the desktop app that the page can use. */
export interface DesktopPort {
  open(receive: (json: string) => void): void;
  send(json: string): void;
}
