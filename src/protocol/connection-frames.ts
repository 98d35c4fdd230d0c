import { z } from 'zod';
import { packetSchema } from './datagrams';
import { incarnationSchema, introductionSchema, portSchema } from './profile';

/** The frames that open a connection, or carry datagrams through one. */
export const CONNECTION_FRAMES = [
  // The first frame of a tunnel.
  z.object({ type: z.literal('tunnel'), port: portSchema }),
  // Each later frame of a tunnel. `direct` says that the recipient's UDP arrives too.
  z.object({ type: z.literal('packet'), packet: packetSchema, direct: z.boolean() }),
  // The first frame of a callback. The node that asked for it then uses it as if it had dialled.
  z.object({ type: z.literal('callback'), callId: z.int() }),
  // The first frame of a connection through a relay, which listens on `port`. It is forwarded too.
  z.object({
    type: z.literal('relay'),
    from: incarnationSchema,
    to: incarnationSchema,
    port: portSchema,
  }),

  // The first frame of a link between members.
  introductionSchema.extend({
    type: z.literal('open'),
    to: incarnationSchema,
    lane: z.enum(['prompt', 'bulk']),
  }),
] as const;
