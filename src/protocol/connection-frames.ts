import { z } from 'zod';
import { packetSchema } from './datagrams';
import { incarnationSchema, introductionSchema, portSchema } from './profile';

/** The frames that open a connection, or carry datagrams through one. */
export const CONNECTION_FRAMES = [
  // The first frame of a tunnel, and all the others. `direct` says that UDP has come through too.
  z.object({ type: z.literal('tunnel'), port: portSchema }),
  z.object({ type: z.literal('packet'), packet: packetSchema, direct: z.boolean() }),
  // The first frame of a connection that was asked for. Whoever asked then acts as its dialler.
  z.object({ type: z.literal('called-back'), ticket: z.int() }),

  // The first frame of a link between members.
  introductionSchema.extend({
    type: z.literal('open'),
    to: incarnationSchema,
    lane: z.enum(['prompt', 'bulk']),
  }),
] as const;
