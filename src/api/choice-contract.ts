// The commands that change the lab's settings.
import { z } from 'zod';
import { idSchema } from '../base/id';
import { choicesSchema } from '../protocol/settings';
import { weightSchema } from '../topology/overlay';
import { routingTableSchema } from '../topology/plan';
import { command } from './command';

const name = z.string().max(64);
const ends = { a: idSchema, b: idSchema };

const configurableSchema = choicesSchema
  .pick({
    manual: true,
    ringOrder: true,
    meshColumns: true,
    edges: true,
    patience: true,
    paceMs: true,
    paused: true,
  })
  .extend({
    algorithm: name,
    overlay: name,
    params: z.record(name, z.number()),
    onlyAddedBy: idSchema.nullable(),
  })
  .partial();

export const CHOICE_COMMANDS = [
  command('configure', configurableSchema.shape),
  command('link', { ...ends, weight: weightSchema }),
  command('unlink', ends),
  command('cut', ends),
  command('mend', ends),
  command('route', { algorithm: name, table: routingTableSchema.nullable() }),
] as const;

export type Choice = z.infer<(typeof CHOICE_COMMANDS)[number]>;
