import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import { isNewer, type Version } from '../protocol/version';

/** This many of the longest scripts fit in one frame. */
const BATCH = 8;

interface Versioned {
  name: string;
  version: Version;
}

/** What one kind of map adds to the common rules. */
export interface MapRules<Entry> {
  limit: number;
  /** Above the limit, the entries that sort last are dropped. All nodes must use the same order. */
  order(a: Entry, b: Entry): number;
  isValid(entry: Entry): boolean;
  store(written: Entry[], deleted: string[]): void;
  /** Asks a member for the entries that are newer than these. */
  ask(source: Peer, have: Versioned[], answered: (newer?: Entry[]) => void): void;
  wallTime(): number;
}

/** Named entries of which every node stores a copy. For each name, the last writer wins. */
export class ReplicatedMap<Entry extends Versioned> {
  readonly changed = new Signal<{ entry: Entry; before: Entry | undefined }[]>();
  /** Equal on nodes that have the same versions. */
  digest = '';
  /** Sorted by name. */
  entries: readonly Entry[] = [];
  readonly #byName: Map<string, Entry>;
  /** For each member, its digest and ours when it last answered. We ask again only if one changes. */
  readonly #asked = new WeakMap<Peer, string>();
  #asking = false;

  constructor(
    private readonly rules: MapRules<Entry>,
    stored: readonly Entry[],
  ) {
    this.#byName = new Map(stored.map((entry) => [entry.name, entry]));
    this.#index();
  }

  get(name: string): Entry | undefined {
    return this.#byName.get(name);
  }

  /** The version for a write. The wall clock makes today's entry win over one from last week. */
  nextVersion(name: string, value: unknown, author: Id, above = 0): Version {
    const last = this.get(name)?.version[0] ?? 0;
    const counter = Math.max(last + 1, above + 1, Math.round(this.rules.wallTime()));
    return [counter, 0, author, digest(value)];
  }

  merge(entries: readonly Entry[]): void {
    const changes = entries
      .map((entry) => ({ entry, before: this.get(entry.name) }))
      .filter(({ entry, before }) => supersedes(entry, before?.version))
      .filter(({ entry }) => this.rules.isValid(entry));
    if (changes.length === 0) return;
    for (const { entry } of changes) this.#byName.set(entry.name, entry);
    const dropped = this.#ranked().slice(this.rules.limit);
    for (const { name } of dropped) this.#byName.delete(name);
    const kept = changes.filter(({ entry }) => this.get(entry.name) === entry);
    this.rules.store(
      kept.map(({ entry }) => entry),
      dropped.map(({ name }) => name),
    );
    this.#index();
    this.changed.emit(kept);
  }

  /** The answer to `MapRules.ask`. */
  newerThan(have: readonly Versioned[]): Entry[] {
    const theirs = new Map(have.map(({ name, version }) => [name, version]));
    return this.#ranked()
      .filter((entry) => supersedes(entry, theirs.get(entry.name)))
      .slice(0, BATCH);
  }

  /** Fetches the newer entries from `source`, if a member's digest differs from this one. */
  compare(theirs: string, source: Peer, take = (newer: Entry[]) => this.merge(newer)): void {
    const both = theirs + this.digest;
    if (theirs === this.digest || this.#asking || this.#asked.get(source) === both) return;
    this.#asking = true;
    const have = this.entries.map(({ name, version }) => ({ name, version }));
    this.rules.ask(source, have, (newer) => {
      this.#asking = false;
      if (!newer) return;
      this.#asked.set(source, both);
      take(newer);
      this.compare(theirs, source, take);
    });
  }

  #sorted(): Entry[] {
    return [...this.#byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  #ranked(): Entry[] {
    return this.#sorted().sort((a, b) => this.rules.order(a, b));
  }

  #index(): void {
    this.entries = this.#sorted();
    this.digest = digest(this.entries.map(({ name, version }) => [name, version]));
  }
}

function supersedes({ version }: Versioned, other: Version | undefined): boolean {
  return other === undefined || isNewer(version, other);
}
