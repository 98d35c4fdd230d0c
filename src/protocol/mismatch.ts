import type { Address } from './profile';

export const PROTOCOL_VERSION = 2;

/** Why another node and this one cannot talk. */
export type Mismatch =
  | { differs: 'lab' }
  | { differs: 'version'; version: number }
  | { differs: 'passphrase'; sealed: boolean };

/** Nothing vouches for this, so it is only ever reported. */
export type Stranger = Mismatch & { address: Address };
