// The part of the contract that belongs to the application, and not to one of its nodes.
import { z } from 'zod';
import { idSchema, type Id } from '../base/id';
import type { Finding } from '../diagnosis/finding';
import type { Survey } from '../diagnosis/network';
import type { Connectivity } from '../diagnosis/peers';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { sourceSchema } from '../runtime/script';
import { command } from './command';
import { whichExperiment } from './experiment-contract';

const labSchema = z
  .string()
  .trim()
  .min(1, { error: 'must not be empty' })
  .max(MAX_NAME_LENGTH, { error: `must have at most ${MAX_NAME_LENGTH} characters` });
const passphraseSchema = z.string().max(1000, { error: 'must have at most 1,000 characters' });

const address = z.string().max(300);

export const APPLICATION_COMMANDS = [
  command('load', { source: sourceSchema }),
  command('contact', { address }),
  /** Stops looking for a peer that was named. If it is a member, it stays one. */
  command('forget', { address }),
  /** Forgets what has been seen of the network, and looks again. */
  command('search', {}),
  /**
   * Moves to another lab. An empty passphrase means none. If omitted, the application's own is
   * used.
   */
  command('join', { lab: labSchema, passphrase: passphraseSchema.optional() }),
  command('add-local', {}),
  command('remove-local', { id: idSchema }),
  /** From now on, commands, events and the snapshot are those of this node of the PC. */
  command('act-as', { id: idSchema }),
  command('verdict', whichExperiment),
] as const;

export type ApplicationCommand = z.infer<(typeof APPLICATION_COMMANDS)[number]>;

export interface NetworkReport
  extends
    Pick<Survey, 'sealed' | 'port' | 'adapters' | 'discovery' | 'labs'>,
    Pick<Connectivity, 'inbound' | 'relayed' | 'relaysFor'> {
  /** The peers that have been named. */
  contacts: string[];
  findings: Finding[];
}

export interface ApplicationSnapshot {
  lab: string;
  /** Differs between two labs, also if they have one name. It is the same after a restart. */
  labKey: string;
  network: NetworkReport;
  /** Where phones find the board and the post office, if they are served. */
  clientUrl: string | null;
  /** The nodes that this application runs besides its main node. */
  locals: Id[];
  mainId: Id;
}
