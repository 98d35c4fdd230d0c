import type { Choice } from '../api/choice-contract';
import type { CommandOf, NodeEvent } from '../api/contract';
import { digest } from '../base/digest';
import { UserError } from '../base/errors';
import { canonical, shorten } from '../base/words';
import type { Membership } from '../membership/membership';
import type { Host } from '../protocol/host';
import {
  MAX_FAILURE_LENGTH,
  USUAL_SELECTION,
  type Initiators,
  type Settings,
} from '../protocol/settings';
import type { Elections } from '../runs/elections';
import type { Run } from '../runs/run';
import type { Script } from '../runtime/script';
import type { ScriptLibrary } from '../services/script-library';
import { fallenBack } from '../settings/fallback';
import type { Lock } from '../settings/lock';
import { choose } from '../settings/reducer';
import type { Preferences, SharedSettings } from '../settings/shared-settings';
import { programOf } from '../settings/view';

interface Parts {
  host: Host;
  membership: Membership;
  settings: SharedSettings;
  elections: Elections;
  library: ScriptLibrary;
  lock: Lock;
  emit: (event: NodeEvent) => void;
}

/** Carries out this node's say in what the lab runs, and takes it off a script that fails. */
export class AlgorithmController {
  /** By name, the texts that were loaded on this node. */
  readonly #own = new Map<string, string>();
  #acceptsScripts: boolean;

  constructor(
    private readonly parts: Parts,
    private preferences: Preferences,
  ) {
    const { host, settings, elections, library, emit } = parts;
    this.#acceptsScripts = preferences.scripts ?? host.store.read('acceptsScripts') ?? true;
    this.#declare();
    settings.changed.on(() => this.#declare());
    // Later, because a run may fail in the midst of the elections' own work.
    elections.failed.on(({ run, message }) => host.clock.after(0, () => this.#fail(run, message)));
    library.changed.on(({ name, script }) => {
      if (!script) return emit({ event: 'withdrawn', name });
      if (!this.#willRun(script)) return;
      host.scripts.prepare();
      emit({ event: 'loaded', name });
      if (name === canonical(preferences.election ?? '')) this.#prefer();
    });
  }

  get acceptsScripts(): boolean {
    return this.#acceptsScripts;
  }

  choose(choice: Choice): void {
    this.#apply(this.#after(choice));
  }

  preferAlgorithm(election: string | undefined): void {
    this.preferences = { ...this.preferences, election };
  }

  elect({ algorithm = this.preferences.election, from = 'here' }: CommandOf<'elect'>): void {
    const { host, membership, elections, lock } = this.parts;
    const { settings, overlay, self } = elections.settle();
    if (membership.memberList.members().every(({ observer }) => observer))
      throw new UserError('every node is an observer, so none can be elected');
    const chosen = this.#after({ type: 'configure', algorithm: algorithm ?? undefined });
    const same = programOf(chosen) === programOf(settings);
    if (!same) lock.require();
    if (settings.paused) lock.require('it is paused');
    if (settings.paceMs > 0 && elections.electing) lock.require('a slowed election is under way');
    if (same && overlay.order.length === 0)
      throw new UserError(`no node will run ${settings.algorithm}, so none can be elected`);
    const anyone = from === 'random' && overlay.order.length > 0;
    const one = anyone ? host.random.pick(overlay.order) : self.id;
    // Leaving the settings alone lets simultaneous requests merge into one election.
    this.#apply(same ? settings : chosen, from === 'all' ? 'all' : [one]);
  }

  /** A new version of the script that the lab is running takes its place at once. */
  load(script: Script, savedAt?: number): void {
    const { membership, library, settings } = this.parts;
    this.#own.set(script.name, script.source);
    if (!library.load(script, membership.memberList.self.id, savedAt)) return;
    membership.tell(membership.memberList.living);
    this.#declare();
    const running = settings.current.script;
    if (running?.name === script.name && running.source !== script.source)
      this.choose({ type: 'configure', algorithm: script.name });
  }

  withdraw(name: string): void {
    const { membership, library, elections } = this.parts;
    const script = library.named(name);
    library.withdraw(script, membership.memberList.self.id);
    this.#own.delete(script.name);
    membership.tell(membership.memberList.living);
    let { settings } = elections.settle();
    if (settings.fallback.algorithm === script.name)
      settings = { ...settings, fallback: USUAL_SELECTION };
    elections.apply(settings.algorithm === script.name ? fallenBack(settings) : settings);
  }

  acceptScripts(on: boolean): void {
    this.#acceptsScripts = on;
    this.parts.host.store.write('acceptsScripts', on);
    this.#declare();
    this.parts.emit({ event: 'accepting', scripts: on });
  }

  #after(choice: Choice): Settings {
    const { host, elections, library } = this.parts;
    return choose(
      { view: elections.settle(), scripts: library.scripts, random: host.random },
      choice,
    );
  }

  #apply(next: Settings, initiators?: Initiators): void {
    const { elections } = this.parts;
    const { algorithm, script, overlay, fallback } = elections.view.settings;
    if (next.algorithm === algorithm && next.script?.source === script?.source)
      return elections.apply(next, initiators);
    const worked =
      !script ||
      elections.runs.some(
        ({ view, choice }) => choice !== null && view.settings.script?.source === script.source,
      );
    const last = worked ? { algorithm, script, overlay } : fallback;
    elections.apply(
      { ...next, failure: null, fallback: next.script ? last : USUAL_SELECTION },
      initiators,
    );
  }

  #fail({ name, view }: Run, cause: string): void {
    const { elections, emit } = this.parts;
    const { settings, members, self } = elections.settle();
    const { script } = view.settings;
    if (!script) return emit({ event: 'error', message: cause });
    // Another node has been quicker, or somebody has chosen something else.
    if (script.source !== settings.script?.source) return;
    const next = fallenBack(settings);
    const outcome = `; the lab has returned to ${next.algorithm === script.name ? 'its earlier version' : next.algorithm}`;
    const message = shorten(cause, MAX_FAILURE_LENGTH - outcome.length) + outcome;
    const witnesses = members.map(({ incarnation }) => incarnation);
    const failure = { run: name, script: digest(script.source), message, witnesses };
    elections.apply({ ...next, failure }, [self.id]);
  }

  #prefer(): void {
    const { settings, elections, library, emit } = this.parts;
    try {
      settings.prefer(this.preferences, library.scripts);
      elections.settle();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      emit({ event: 'error', message: error.message });
    }
  }

  #willRun({ name, source }: Script): boolean {
    return this.#acceptsScripts || this.#own.get(name) === source;
  }

  /** Tells the lab whether this node takes part, so that all leave it out of the same overlay. */
  #declare(): void {
    const { membership, settings } = this.parts;
    const { script } = settings.current;
    const only = script && this.#willRun(script) ? digest(script.source) : '';
    const runsOnly = this.#acceptsScripts ? null : only;
    if (runsOnly !== membership.memberList.self.runsOnly) membership.edit({ runsOnly });
  }
}
