import type { FaultKind } from '../sdk/api';

export const FAULT_KINDS = [
  'loss',
  'duplication',
  'reordering',
  'delay',
  'crash',
  'restart',
  'partition',
] as const satisfies FaultKind[];
