// What passes between Electron's main thread and the worker thread that runs the node.
import type { ResolvedOptions } from '../src/config/option-sources';

export interface WorkerData {
  options: ResolvedOptions;
  /** Whether the main thread wants the node's events. */
  json: boolean;
  /** One shared number: the characters that the main thread has been sent and has not read. */
  unread: Int32Array;
  /** One shared number, which becomes 1 when the worker thread ends. */
  ended: Int32Array;
}

export type ToWorker =
  { type: 'open-session' | 'suspend' | 'resume' | 'stop' } | { type: 'request'; json: string };

export type FromWorker =
  /** `profile` is a folder for Chromium that no other copy uses. Null if there is none. */
  | { type: 'started'; profile: string | null }
  | { type: 'failed'; reason: string }
  /** An update is for the window, and an event is for standard output. */
  | { type: 'update' | 'event'; json: string }
  /** Too much was unread, so updates and events are being dropped. */
  | { type: 'overflow' };
