// Turns JavaScript values into text and back. This file also runs inside the sandbox.

const MAX_DEPTH = 32;

/** An error names this many fields of the path to a value. */
const PATH_DEPTH = 4;

/** What a node remembers. The two may share objects. */
export interface Variables {
  state: unknown;
  durable: Record<string, unknown>;
}

/** A node's variables between two steps. */
export interface SavedState {
  /** Of `state`. */
  json: string;
  /** The JSON of `durable`, unless that is empty. */
  durable?: string;
  /** Only if JSON alone would change the variables: an encoding that keeps them exactly. */
  exact?: string;
}

/** A value as an error message quotes it. */
export function quote(value: unknown): string {
  return typeof value === 'string' || (typeof value === 'object' && value !== null)
    ? JSON.stringify(value).slice(0, 40)
    : String(value);
}

export function messageToJson(message: unknown, what = 'message'): string {
  requirePlain(what, message, null);
  return JSON.stringify(message ?? null);
}

export function saveState({ state, durable }: Record<keyof Variables, unknown>): SavedState {
  const survey = { objects: new Set<object>(), changedByJson: false };
  requirePlain('state', state, survey);
  if (typeof durable !== 'object' || durable === null || Array.isArray(durable))
    throw new Error(`durable is ${quote(durable)}, but it must be an object`);
  requirePlain('durable', durable, survey);
  const saved: SavedState = { json: JSON.stringify(state ?? null) };
  if (Object.keys(durable).length > 0) saved.durable = JSON.stringify(durable);
  if (survey.changedByJson) saved.exact = encodeExactly({ state, durable });
  return saved;
}

export function restoreState({ json, durable, exact }: SavedState): Variables {
  if (exact !== undefined) return decodeExactly(exact) as Variables;
  return { state: JSON.parse(json), durable: restoreDurable(durable) };
}

export function restoreDurable(json: string | undefined): Variables['durable'] {
  return json === undefined ? {} : (JSON.parse(json) as Variables['durable']);
}

/** What a walk through a state has met. A message is not surveyed: it arrives as its JSON. */
interface Survey {
  objects: Set<object>;
  changedByJson: boolean;
}

function requirePlain(what: string, value: unknown, survey: Survey | null): void {
  const flaw = flawIn(value, 0, survey);
  if (flaw !== null) throw new Error(`${what}${flaw}, but it must be plain JSON`);
}

/** The path to the first value that is not plain data, and what that value is. */
function flawIn(value: unknown, depth: number, survey: Survey | null): string | null {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return null;
  if (typeof value !== 'object') {
    if (survey && (value === undefined || Object.is(value, -0))) survey.changedByJson = true;
    if (typeof value === 'number') return Number.isFinite(value) ? null : ` is ${value}`;
    return value === undefined ? null : ` is a ${typeof value}`;
  }
  if (depth > MAX_DEPTH) return ' is nested too deeply, or holds itself';
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== null && prototype !== Object.prototype && prototype !== Array.prototype)
    return ` is a ${prototype.constructor.name}`;

  const keys = Object.keys(value);
  const flaw = survey && surveyObject(value, keys, survey);
  if (flaw) return flaw;
  for (const key of keys) {
    const isGetter = survey && !Array.isArray(value) && lookUpGetter.call(value, key);
    const inner = isGetter ? ' is a getter' : flawIn(Reflect.get(value, key), depth + 1, survey);
    if (inner !== null) return depth < PATH_DEPTH ? `.${key}${inner}` : inner;
  }
  return null;
}

/** Much faster in QuickJS than asking for a descriptor. */
const lookUpGetter = Reflect.get(Object.prototype, '__lookupGetter__') as (key: string) => unknown;

function surveyObject(object: object, keys: string[], survey: Survey): string | null {
  const isArray = Array.isArray(object);
  const isShared = survey.objects.has(object);
  survey.objects.add(object);
  const isOdd = isArray
    ? keys.length !== object.length || (keys.length > 0 && keys.at(-1) !== `${keys.length - 1}`)
    : !(object instanceof Object);
  survey.changedByJson ||= isShared || isOdd;

  const ownKeys = isArray ? keys : Reflect.ownKeys(object);
  if (ownKeys.length === keys.length) return null;
  return `.${String(ownKeys.find((key) => !keys.includes(key as string)))} is a hidden field`;
}

/** An array stands for what JSON cannot say: `undefined`, -0, or the object with that number. */
type ExactValue = string | number | boolean | null | ['undefined' | '-0' | number];

/** `shape` is an array's length, or else says whether the object has a prototype. */
type ExactObject = [shape: number | boolean, fields: [string, ExactValue][]];

/** Lists each object once, so arrays keep their holes and an object in two places stays one. */
function encodeExactly(root: unknown): string {
  const numbers = new Map<object, number>();
  const encode = (value: unknown): ExactValue => {
    if (value === undefined) return ['undefined'];
    if (Object.is(value, -0)) return ['-0'];
    if (typeof value !== 'object' || value === null) return value as ExactValue;
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return [numbers.get(value) ?? 0];
  };
  const top = encode(root);
  const objects: ExactObject[] = [];
  // A map also visits the entries that are added while it is walked.
  for (const object of numbers.keys()) {
    const shape = Array.isArray(object) ? object.length : object instanceof Object;
    objects.push([shape, Object.entries(object).map(([key, value]) => [key, encode(value)])]);
  }
  return JSON.stringify([top, objects]);
}

function decodeExactly(text: string): unknown {
  const [top, listed] = JSON.parse(text) as [ExactValue, ExactObject[]];
  const objects = listed.map(([shape]): object =>
    typeof shape === 'number'
      ? new Array<unknown>(shape)
      : shape
        ? {}
        : (Object.create(null) as object),
  );
  const decode = (value: ExactValue): unknown => {
    if (!Array.isArray(value)) return value;
    return typeof value[0] === 'number' ? objects[value[0]] : value[0] === '-0' ? -0 : undefined;
  };
  for (const [at, object] of objects.entries()) {
    for (const [key, value] of listed[at]?.[1] ?? []) {
      // Assignment would take the key "__proto__" for the prototype.
      const field = { value: decode(value), writable: true, enumerable: true, configurable: true };
      Object.defineProperty(object, key, field);
    }
  }
  return decode(top);
}
