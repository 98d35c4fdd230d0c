// What passes between a window and its node.
import { z } from 'zod';
import type { LogEntry, Snapshot } from './contract';

/** From a window to its node. */
export const requestSchema = z.object({ serial: z.int(), command: z.unknown() });

/** From a node to its windows. */
export type Update =
  | { type: 'snapshot'; snapshot: Snapshot }
  | { type: 'log'; entries: LogEntry[] }
  | { type: 'result'; serial: number; result: unknown }
  | { type: 'refusal'; serial: number; message: string };
