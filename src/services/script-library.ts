import { digest } from '../base/digest';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import { canonical, unknown } from '../base/words';
import { isBuiltIn } from '../catalogue/built-ins';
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
  /** A name has another text now, or none. */
  readonly changed = new Signal<ScriptVersion>();
  /** Equal on nodes that have the same versions. */
  digest = '';
  readonly #shelf = new Map<string, ScriptVersion>();
  /** Whom this node is asking, or has asked in vain, and what both had at the time. */
  readonly #asked = new WeakMap<Peer, string>();
  #asking = false;

  constructor(
    private readonly host: Host,
    private readonly rpc: Rpc,
  ) {
    for (const shelved of host.store.readScripts()) this.#shelf.set(shelved.name, shelved);
    this.#sum();
    rpc.serve('scripts', ({ have }) => {
      const theirs = new Map(have.map(({ name, version }) => [name, version]));
      const newer = this.#ranked().filter((one) => supersedes(one, theirs.get(one.name)));
      return { newer: newer.slice(0, BATCH) };
    });
  }

  /** By name. */
  get shelved(): ScriptVersion[] {
    return [...this.#shelf.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get scripts(): Script[] {
    return this.shelved.flatMap(({ script }) => script ?? []);
  }

  named(name: string): Script {
    const script = this.#shelf.get(canonical(name))?.script;
    if (script) return script;
    if (isBuiltIn(name)) throw new UserError(`${name} is built in, and is no script`);
    const names = this.scripts.map((one) => one.name);
    throw new UserError(names.length > 0 ? unknown('script', name, names) : 'no script is loaded');
  }

  /** A text that says when it was saved gives way to a later one. Returns whether it is taken. */
  load(script: Script, by: Id, savedAt?: number): boolean {
    const { name } = script;
    if (isBuiltIn(name))
      throw new UserError(
        `${name} is a built-in's name; give the script another, such as my-${name}`,
      );
    const before = this.#shelf.get(name);
    if (!before?.script && this.scripts.length >= MAX_SCRIPTS)
      throw new UserError(`a lab holds at most ${MAX_SCRIPTS} scripts; withdraw one first`);
    // Whoever loads it is answered, even though nothing changes.
    if (before?.script?.source === script.source) this.changed.emit(before);
    else if (savedAt === undefined) this.#write(name, script, by);
    else this.#take({ name, script, version: [savedAt, 0, by, digest(script)] });
    return this.#shelf.get(name)?.script?.source === script.source;
  }

  withdraw({ name }: Script, by: Id): void {
    this.#write(name, null, by);
  }

  /**
   * Fetches what is newer from `source`, if a member's digest shows that something may be.
   * With `overruledBy`, that node's own word is then written over it.
   */
  compare(theirs: string, source: Peer, overruledBy?: Id): void {
    const both = theirs + this.digest;
    if (theirs === this.digest || this.#asking || this.#asked.get(source) === both) return;
    this.#asking = true;
    const have = this.shelved.map(({ name, version }) => ({ name, version }));
    this.rpc.ask(source, { about: 'scripts', have }, (answer) => {
      this.#asking = false;
      if (!answer) return;
      this.#asked.set(source, both);
      for (const shelved of answer.newer) {
        const { name, version } = shelved;
        if (overruledBy === undefined) this.#take(shelved);
        else this.#write(name, this.#shelf.get(name)?.script ?? null, overruledBy, version[0]);
      }
      this.compare(theirs, source, overruledBy);
    });
  }

  #write(name: string, script: Script | null, by: Id, above = 0): void {
    // The wall clock lets today's text beat one that a returning PC stored last week.
    const last = this.#shelf.get(name)?.version[0] ?? 0;
    const counter = Math.max(last + 1, above + 1, Math.round(this.host.wallTime()));
    this.#take({ name, script, version: [counter, 0, by, digest(script)] });
  }

  #take(shelved: ScriptVersion): void {
    const { name, script } = shelved;
    const before = this.#shelf.get(name);
    if (!supersedes(shelved, before?.version) || (script && script.name !== name)) return;
    if (isBuiltIn(name)) return;
    this.#shelf.set(name, shelved);
    this.host.store.writeScript(shelved);
    for (const last of this.#ranked().slice(MAX_SCRIPT_NAMES)) {
      this.#shelf.delete(last.name);
      this.host.store.deleteScript(last.name);
    }
    this.#sum();
    if (this.#shelf.has(name) && script?.source !== before?.script?.source)
      this.changed.emit(shelved);
  }

  /** Every node ranks alike, so that all forget the same: withdrawn names first, oldest first. */
  #ranked(): ScriptVersion[] {
    return this.shelved.sort(
      (a, b) => Number(!a.script) - Number(!b.script) || b.version[0] - a.version[0],
    );
  }

  #sum(): void {
    this.digest = digest(this.shelved.map(({ name, version }) => [name, version]));
  }
}

function supersedes({ version }: ScriptVersion, other: Version | undefined): boolean {
  return other === undefined || isNewer(version, other);
}
