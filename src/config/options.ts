import { z } from 'zod';
import { UserError } from '../base/errors';
import { idSchema } from '../base/id';
import { failFast, fields, wholeNumber } from '../base/validate';
import { shorten } from '../base/words';
import type { NodeOptions } from '../node/wiring';
import { USUAL_PORT } from '../platform/net/sockets';
import { valueSchema } from '../protocol/frames';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { portSchema, type Contact } from '../protocol/profile';

export const MAX_LOCAL_NODES = 63;
export const MAX_PEERS = 1000;

/** A number may be written as a string of digits, as it always is on a command line. */
export function numeric<T>(schema: z.ZodType<T>) {
  return z.preprocess(
    (value) =>
      typeof value === 'string' && /^\s*-?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value,
    schema,
  );
}

export const text = z
  .string({ error: 'must be text' })
  .trim()
  .min(1, { error: 'must not be empty' });
const name = text.max(MAX_NAME_LENGTH, {
  error: `must have at most ${MAX_NAME_LENGTH} characters`,
});
export const flag = z.boolean({ error: 'must be true or false' });

const ipv4Schema = z.ipv4();

/** Reads `HOST`, `HOST:PORT` or a URL of either. A port that is not written is undefined. */
export function splitAddress(written: string): { host: string; port?: number } | null {
  const [, host, digits] = /^(?:[a-z]+:\/\/)?([\w.-]+)(?::(\d+))?\/?$/i.exec(written) ?? [];
  // The operating system would read 192.168.4 or 192.168.4.021 as some other address.
  if (host === undefined || (/^[\d.-]+$/.test(host) && !z.validate(ipv4Schema, host))) return null;
  const port = digits === undefined ? undefined : Number(digits);
  return port === undefined || z.validate(portSchema, port)
    ? { host: host.toLowerCase(), port }
    : null;
}

export const contactSchema = text.transform((written, context): Contact => {
  const address = splitAddress(written);
  if (address) return { host: address.host, port: address.port ?? USUAL_PORT };
  context.addIssue({
    code: 'custom',
    message: `"${shorten(written, 60)}" is not HOST or HOST:PORT, with a name or an IPv4 address, and a port from 1 to 65535`,
  });
  return z.NEVER;
});

/** If it is null or missing, the node's place in the tree is chosen automatically. */
export const parentSchema = numeric(idSchema)
  .nullable()
  .transform((parent) => parent ?? undefined);

export const optionsSchema = fields({
  id: numeric(idSchema),
  name,
  lab: name,
  election: text,
  overlay: text,
  parent: parentSchema,
  manual: flag,
  value: numeric(valueSchema),
  local: numeric(wholeNumber(0, MAX_LOCAL_NODES)),
  port: numeric(portSchema),
  peer: z.preprocess(
    (value) => (Array.isArray(value) ? (value as unknown[]) : [value]),
    failFast(z.array(contactSchema).max(MAX_PEERS)),
  ),
  list: text,
  mdns: flag,
  noMdns: flag,
  interface: text,
  uiPort: numeric(wholeNumber(0, 65_535)),
  clientPort: numeric(wholeNumber(0, 65_535)),
  dataDir: text,
  drop: flag,
  scripts: flag,
  noScripts: flag,
  lock: flag,
}).partial();

type Written = z.infer<typeof optionsSchema>;

/** Options as one source gives them: the command line, or the configuration. */
export type SourceOptions = Omit<Written, 'noMdns' | 'noScripts'>;

/** The application's options, from all sources together. */
export type Options = SourceOptions & Pick<NodeOptions, 'observer' | 'off' | 'routing'>;

/** `{"noMdns": true}` says the same as `{"mdns": false}`. */
export function withoutNegations({ noMdns, noScripts, ...options }: Written): SourceOptions {
  if (noMdns !== undefined) options.mdns = !noMdns;
  if (noScripts !== undefined) options.scripts = !noScripts;
  return options;
}

/** Checks what the command line gave, and names a bad value by its flag. */
export function checkFlags<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const flagged = (_: string, key: string) => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}:`;
    throw new UserError(error.message.replace(/^(\w+)(?:\[\d+\])?:/, flagged));
  }
}
