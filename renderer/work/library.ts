import { UserError } from '../../src/base/errors';
import { ALGORITHM_NAMES, algorithmNamed } from '../../src/catalogue/built-ins';
import type { Reference, YieldOf } from '../../src/jobs/tasks';
import { ScriptError, type Script } from '../../src/runtime/script';
import type { ScenarioFile } from '../../src/scenario/scenario-file';
import type { Traits } from '../../src/sdk/traits';
import type { Lab } from '../bridge/lab.svelte';
import type { Background } from './background.svelte';

export type Shelf = 'Drafts' | 'The lab’s scripts' | 'Built in';

/** An algorithm that is ready to be simulated. Only a script has a source. */
export interface Choice {
  label: string;
  traits: Traits;
  source?: string;
}

/**
 * Every algorithm that this window can run, by its label: as on the command line, that is a draft's
 * file name, or else the algorithm's own name.
 */
export class Library {
  #lastRead: Script | undefined;

  constructor(private readonly lab: Lab) {}

  get labels(): string[] {
    return [
      ...[...this.lab.drafts.sources.keys()].sort(),
      ...this.#shared.map(({ name }) => name),
      ...ALGORITHM_NAMES,
    ];
  }

  readonly shelfOf = (label: string): Shelf => {
    if (ALGORITHM_NAMES.includes(label)) return 'Built in';
    return this.#shared.some(({ name }) => name === label) ? 'The lab’s scripts' : 'Drafts';
  };

  /** What is known without running anything, which for a draft is nothing. */
  traitsOf(label: string): Traits | undefined {
    return this.shelfOf(label) === 'Drafts' ? undefined : algorithmNamed(label, this.#shared);
  }

  /** Whether a scenario holds an earlier version of a draft. */
  isOutdated({ algorithm, source }: ScenarioFile): boolean {
    return (this.lab.drafts.sources.get(algorithm) ?? source) !== source;
  }

  async referenceTo(label: string): Promise<Reference> {
    const shelf = this.shelfOf(label);
    if (shelf === 'Built in') return label;
    const source =
      shelf === 'Drafts'
        ? this.lab.drafts.sources.get(label)
        : await this.lab.ask({ type: 'source', name: label });
    if (source === undefined) throw new UserError(`there is no ${label}; open it in the Editor`);
    return { label, source };
  }

  /** Gives nothing if `reader` is stopped first. */
  async choose(reference: Reference, reader: Background): Promise<Choice | undefined> {
    if (typeof reference === 'string') {
      const traits = algorithmNamed(reference);
      return { label: traits.name, traits };
    }
    const { script, fault } = (await this.read(reference.source, reader)) ?? {};
    if (fault) throw new UserError(`${reference.label}: ${new ScriptError(fault).message}`);
    return script && { ...reference, traits: script };
  }

  /** What a source says of itself, or what is wrong with it; or nothing, as above. */
  async read(source: string, reader: Background): Promise<YieldOf<'read'> | undefined> {
    if (this.#lastRead?.source === source) return { script: this.#lastRead };
    let found: YieldOf<'read'> | undefined;
    await reader.run('read', { source }, (reading) => (found = reading));
    this.#lastRead = found?.script ?? this.#lastRead;
    return found;
  }

  get #shared() {
    return this.lab.snapshot?.scripts ?? [];
  }
}
