import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { Refusal } from '../base/errors';
import { idSchema } from '../base/id';
import { fields, validate, wholeNumber } from '../base/validate';
import { USUAL_PORT } from '../lan/sockets';
import { pair } from '../overlay/pairing';
import { valueSchema } from '../protocol/frames';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { portSchema } from '../protocol/profile';
import { DEFAULT_SETTINGS } from '../protocol/settings';
import { MEGABYTE, readJson } from './files';

export const MAX_LOCAL_NODES = 63;

/** A number may be written as a string of digits, as it always is on a command line. */
export function numeric<T>(schema: z.ZodType<T>) {
  return z.preprocess(
    (value) =>
      typeof value === 'string' && /^\s*-?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value,
    schema,
  );
}

const text = z.string({ error: 'must be text' }).trim().min(1, { error: 'must not be empty' });
const name = text.max(MAX_NAME_LENGTH, {
  error: `must have at most ${MAX_NAME_LENGTH} characters`,
});
const flag = z.boolean({ error: 'must be true or false' });

export interface Contact {
  /** A name or an IPv4 address. */
  host: string;
  port: number;
}

export const contactSchema = text.transform((written, context): Contact => {
  const [, host, port = USUAL_PORT] =
    /^(?:[a-z]+:\/\/)?([\w.-]+)(?::(\d+))?\/?$/i.exec(written) ?? [];
  if (host !== undefined && portSchema.safeParse(Number(port)).success)
    return { host, port: Number(port) };
  context.addIssue({
    code: 'custom',
    message: `"${written}" is not HOST or HOST:PORT, with a port from 1 to 65535`,
  });
  return z.NEVER;
});

const optionsSchema = fields({
  id: numeric(idSchema),
  name,
  lab: name,
  election: text,
  overlay: text,
  parent: numeric(idSchema),
  manual: flag,
  value: numeric(valueSchema),
  local: numeric(wholeNumber(0, MAX_LOCAL_NODES)),
  port: numeric(portSchema),
  peer: z.preprocess(
    (value) => (Array.isArray(value) ? (value as unknown[]) : [value]),
    z.array(contactSchema).max(1000),
  ),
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

export type Options = Omit<z.infer<typeof optionsSchema>, 'noMdns' | 'noScripts'>;

function check(input: unknown): Options {
  const { noMdns, noScripts, ...options } = validate(optionsSchema, input);
  pair(DEFAULT_SETTINGS, { algorithm: options.election, overlay: options.overlay });
  if (noMdns !== undefined) options.mdns = !noMdns;
  if (noScripts !== undefined) options.scripts = !noScripts;
  return options;
}

/** Checks what the command line gave, and names a bad value by its flag. */
export function checkFlags<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const flagged = (_: string, key: string) => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}:`;
    throw new Refusal(error.message.replace(/^(\w+)(?:\[\d+\])?:/, flagged));
  }
}

/** A launch's options: those of the command line, over those of its configuration file. */
export function readOptions({
  config,
  ...flags
}: { config?: string } & Record<string, unknown>): Options {
  const given = checkFlags(() => check(flags));
  const filed = config === undefined ? {} : readJson(config, MEGABYTE, check);
  if (config !== undefined && filed.dataDir)
    filed.dataDir = resolve(dirname(config), filed.dataDir);
  const options = { ...filed, ...given };
  pair(DEFAULT_SETTINGS, { algorithm: options.election, overlay: options.overlay });
  if (options.parent !== undefined && options.parent === options.id) {
    throw new Refusal(`node ${options.parent} cannot be its own parent`);
  }
  return options;
}
