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
import { isNewer, type Version } from '../protocol/version';
import type { Script } from '../runtime/script';

export const MAX_SCRIPTS = 64;

/** This many of the longest scripts fit in one frame. */
const BATCH = 8;

/** The lab's scripts. Each name has a version, the highest wins, and every node stores them all. */
export class ScriptLibrary {
  /** A script was loaded, replaced or withdrawn. */
  readonly changed = new Signal<ScriptVersion>();
  /** Equal on nodes that have the same versions. */
  digest = '';
  readonly #byName = new Map<string, ScriptVersion>();
  /**
   * For each member, both digests at its last response, so that the same request is not repeated.
   */
  readonly #asked = new WeakMap<Peer, string>();
  #asking = false;

  constructor(
    private readonly host: Host,
    private readonly rpc: Rpc,
  ) {
    for (const stored of host.store.readScripts()) this.#byName.set(stored.name, stored);
    this.#updateDigest();
    rpc.serve('scripts', ({ have }) => {
      const theirs = new Map(have.map(({ name, version }) => [name, version]));
      const newer = this.#ranked().filter((one) => supersedes(one, theirs.get(one.name)));
      return { newer: newer.slice(0, BATCH) };
    });
  }

  /** The version of every name, withdrawn ones included, sorted by name. */
  get versions(): ScriptVersion[] {
    return [...this.#byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get scripts(): Script[] {
    return this.versions.flatMap(({ script }) => script ?? []);
  }

  named(name: string): Script {
    const script = this.#byName.get(canonical(name))?.script;
    if (script) return script;
    if (isReserved(name)) throw new UserError(`${name} is built in, and is no script`);
    const names = this.scripts.map((one) => one.name);
    throw new UserError(names.length > 0 ? unknown('script', name, names) : 'no script is loaded');
  }

  /**
   * With `savedAt`, it does not replace a newer version. Returns whether the lab now has this text.
   */
  load(script: Script, by: Id, savedAt?: number): boolean {
    const { name } = script;
    if (isReserved(name))
      throw new UserError(
        `${name} is a built-in's name; give the script another, such as my-${name}`,
      );
    const before = this.#byName.get(name);
    if (!before?.script && this.scripts.length >= MAX_SCRIPTS)
      throw new UserError(`a lab holds at most ${MAX_SCRIPTS} scripts; withdraw one first`);
    // The text is unchanged, but the user still gets a confirmation.
    if (before?.script?.source === script.source) this.changed.emit(before);
    else if (savedAt === undefined) this.#write(name, script, by);
    else this.#merge({ name, script, version: [savedAt, 0, by, digest(script)] });
    return this.#byName.get(name)?.script?.source === script.source;
  }

  withdraw({ name }: Script, by: Id): void {
    this.#write(name, null, by);
  }

  /**
   * Fetches newer scripts from `source` if a member's digest differs. With `overruledBy`, the
   * holder of the lock keeps its own scripts, and gives them versions above the fetched ones.
   */
  compare(theirs: string, source: Peer, overruledBy?: Id): void {
    const both = theirs + this.digest;
    if (theirs === this.digest || this.#asking || this.#asked.get(source) === both) return;
    this.#asking = true;
    const have = this.versions.map(({ name, version }) => ({ name, version }));
    this.rpc.ask(source, { about: 'scripts', have }, (response) => {
      this.#asking = false;
      if (!response) return;
      this.#asked.set(source, both);
      for (const stored of response.newer) {
        const { name, version } = stored;
        if (overruledBy === undefined) this.#merge(stored);
        else this.#write(name, this.#byName.get(name)?.script ?? null, overruledBy, version[0]);
      }
      this.compare(theirs, source, overruledBy);
    });
  }

  #write(name: string, script: Script | null, by: Id, above = 0): void {
    // The wall clock makes today's text win over one that a returning PC stored last week.
    const last = this.#byName.get(name)?.version[0] ?? 0;
    const counter = Math.max(last + 1, above + 1, Math.round(this.host.wallTime()));
    this.#merge({ name, script, version: [counter, 0, by, digest(script)] });
  }

  #merge(stored: ScriptVersion): void {
    const { name, script } = stored;
    const before = this.#byName.get(name);
    if (!supersedes(stored, before?.version) || (script && script.name !== name)) return;
    if (isReserved(name)) return;
    this.#byName.set(name, stored);
    this.host.store.writeScript(stored);
    for (const last of this.#ranked().slice(MAX_SCRIPT_NAMES)) {
      this.#byName.delete(last.name);
      this.host.store.deleteScript(last.name);
    }
    this.#updateDigest();
    if (this.#byName.has(name) && script?.source !== before?.script?.source)
      this.changed.emit(stored);
  }

  /** The last are dropped first: withdrawn names, and then the oldest. All nodes use this order. */
  #ranked(): ScriptVersion[] {
    return this.versions.sort(
      (a, b) => Number(!a.script) - Number(!b.script) || b.version[0] - a.version[0],
    );
  }

  #updateDigest(): void {
    this.digest = digest(this.versions.map(({ name, version }) => [name, version]));
  }
}

function supersedes({ version }: ScriptVersion, other: Version | undefined): boolean {
  return other === undefined || isNewer(version, other);
}
