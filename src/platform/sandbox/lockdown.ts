// Runs inside the sandbox. All nodes of a simulation share its built-in objects, so they are frozen.

/** A clock that stands still at 1970. */
function stopTheClock(): void {
  const stopped = new Proxy(Date, {
    apply: (real) => new real(0).toISOString(),
    construct: (real, given, kind) =>
      Reflect.construct(real, given.length > 0 ? given : [0], kind) as object,
  });
  Date.now = () => 0;
  Date.prototype.constructor = stopped;
  Object.assign(globalThis, { Date: stopped });
}

/**
 * Assigning `this.name` would otherwise fail because a frozen prototype has a `name`.
 * Gives the inherited values, which now hide behind getters.
 */
function allowOverriding(prototype: object, names: readonly string[]): unknown[] {
  return names.map((name) => {
    const inherited: unknown = Reflect.get(prototype, name);
    Object.defineProperty(prototype, name, {
      get: () => inherited,
      set(this: object, value: unknown) {
        Object.defineProperty(this, name, {
          value,
          writable: true,
          enumerable: true,
          configurable: true,
        });
      },
    });
    return inherited;
  });
}

const frozen = new Set<unknown>();

export function freeze(root: unknown): void {
  for (const waiting = [root]; waiting.length > 0;) {
    const value = waiting.pop();
    if (Object(value) !== value || frozen.has(value)) continue;
    frozen.add(Object.freeze(value));
    waiting.push(Object.getPrototypeOf(value));
    for (const key of Reflect.ownKeys(value as object)) {
      waiting.push(
        ...(Object.values(
          Reflect.getOwnPropertyDescriptor(value as object, key) ?? {},
        ) as unknown[]),
      );
    }
  }
}

/** Objects whose prototypes cannot be reached from a global name, and must be frozen too. */
function hiddenPrototypeOwners(): unknown[] {
  const ofSyntax = (0, eval)('[function* () {}, async function* () {}, async () => {}]') as unknown;
  const helpers = (0, eval)(
    'globalThis.Iterator?.from ? [[].values().drop(0), Iterator.from({ next() {} }), Iterator.concat?.()] : []',
  ) as unknown;
  return [
    ofSyntax,
    helpers,
    [].values(),
    new Map().keys(),
    new Set().keys(),
    ''[Symbol.iterator](),
    ''.matchAll(/./g),
  ];
}

/** Takes away the real clock and real randomness, and freezes all that two nodes could both reach. */
export function lockDown(random: () => number, shared: unknown[]): void {
  stopTheClock();
  Math.random = random;
  // These reveal when garbage is collected, which would make runs differ.
  for (const name of ['WeakRef', 'FinalizationRegistry']) Reflect.deleteProperty(globalThis, name);
  freeze([
    globalThis,
    shared,
    hiddenPrototypeOwners(),
    allowOverriding(Error.prototype, ['name', 'message', 'toString']),
    allowOverriding(Object.prototype, ['constructor', 'toString', 'valueOf']),
  ]);
}
