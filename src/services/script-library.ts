import { digest } from '../base/digest';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import { canonical, unknown } from '../base/words';
import { isReserved } from '../catalogue/built-ins';
import type { Peer } from '../membership/member-list';
import type { Rpc } from '../messaging/rpc';
import type { Host } from '../protocol/host';
import { MAX_SCRIPT_NAMES, type ScriptVersion } from '../protocol/records';
import { ReplicatedMap } from '../replication/replicated-map';
import type { Script } from '../runtime/script';

export const MAX_SCRIPTS = 64;

/** The lab's scripts. Each name has a version, the highest wins, and every node stores them all. */
export class ScriptLibrary {
  /** A script was loaded, replaced or withdrawn. */
  readonly changed = new Signal<ScriptVersion>();
  readonly #map: ReplicatedMap<ScriptVersion>;

  constructor(host: Host, rpc: Rpc) {
    const { store } = host;
    this.#map = new ReplicatedMap<ScriptVersion>(
      {
        limit: MAX_SCRIPT_NAMES,
        // Withdrawn names are dropped first, and then the oldest.
        order: (a, b) => Number(!a.script) - Number(!b.script) || b.version[0] - a.version[0],
        isValid: ({ name, script }) => (script?.name ?? name) === name && !isReserved(name),
        store(written, deleted) {
          for (const one of written) store.writeScript(one);
          for (const name of deleted) store.deleteScript(name);
        },
        ask: (source, have, answered) =>
          rpc.ask(source, { about: 'scripts', have }, (response) => answered(response?.newer)),
        wallTime: () => host.wallTime(),
      },
      store.readScripts(),
    );
    rpc.serve('scripts', ({ have }) => ({ newer: this.#map.newerThan(have) }));
    this.#map.changed.on((changes) => {
      for (const { entry, before } of changes)
        if (entry.script?.source !== before?.script?.source) this.changed.emit(entry);
    });
  }

  /** Equal on nodes that have the same versions. */
  get digest(): string {
    return this.#map.digest;
  }

  /** The version of every name, withdrawn ones included, sorted by name. */
  get versions(): readonly ScriptVersion[] {
    return this.#map.entries;
  }

  get scripts(): Script[] {
    return this.versions.flatMap(({ script }) => script ?? []);
  }

  named(name: string): Script {
    const script = this.#map.get(canonical(name))?.script;
    if (script) return script;
    if (isReserved(name)) throw new UserError(`${name} is built in, and is no script`);
    const names = this.scripts.map((one) => one.name);
    throw new UserError(names.length > 0 ? unknown('script', name, names) : 'no script is loaded');
  }

  requireRoomFor({ name }: Script): void {
    if (!this.#map.get(name)?.script && this.scripts.length >= MAX_SCRIPTS)
      throw new UserError(`a lab holds at most ${MAX_SCRIPTS} scripts; withdraw one first`);
  }

  /**
   * With `savedAt`, it does not replace a newer version. Returns whether the lab now has this text.
   */
  load(script: Script, by: Id, savedAt?: number): boolean {
    const { name } = script;
    const before = this.#map.get(name);
    // The text is unchanged, but the user still gets a confirmation.
    if (before?.script?.source === script.source) this.changed.emit(before);
    else if (savedAt === undefined) this.#write(name, script, by);
    else this.#map.merge([{ name, script, version: [savedAt, 0, by, digest(script)] }]);
    return this.#map.get(name)?.script?.source === script.source;
  }

  withdraw({ name }: Script, by: Id): void {
    this.#write(name, null, by);
  }

  /**
   * Fetches newer scripts from `source` if a member's digest differs. With `overruledBy`, the
   * holder of the lock keeps its own scripts, and gives them versions above the fetched ones.
   */
  compare(theirs: string, source: Peer, overruledBy?: Id): void {
    this.#map.compare(theirs, source, (newer) => {
      if (overruledBy === undefined) return this.#map.merge(newer);
      for (const { name, version } of newer)
        this.#write(name, this.#map.get(name)?.script ?? null, overruledBy, version[0]);
    });
  }

  #write(name: string, script: Script | null, by: Id, above = 0): void {
    this.#map.merge([{ name, script, version: this.#map.nextVersion(name, script, by, above) }]);
  }
}

export function requireFreeName({ name }: Script): void {
  if (isReserved(name))
    throw new UserError(
      `${name} is a built-in's name; give the script another, such as my-${name}`,
    );
}
