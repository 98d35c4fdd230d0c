import variant from '@jitl/quickjs-singlefile-mjs-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
} from 'quickjs-emscripten-core';
import { messageOf } from '../../base/errors';
import type { Id } from '../../base/id';
import {
  stepInGuest,
  type Facts,
  type GuestRequest,
  type GuestResponse,
} from '../../runtime/guest';
import type { Program } from '../../runtime/program';
import { IN_PLACE } from '../../runtime/residents';
import { ScriptError, type Script, type ScriptFailure } from '../../runtime/script';
import { semanticsOf } from '../../runtime/semantics';
import type { StepRequest } from '../../runtime/step';
import { failureOf, readStep, readTraits, SCRIPT_FILE } from './answers';
import { compileGuest, compileScript } from './compile';
import type { Request, StepCall, StepMode } from './guest';

/** Node's types leave this global out. */
declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => Heap };
interface Heap {
  readonly buffer: ArrayBuffer;
}

/** QuickJS's own limit misses buffers, so the cap is on the whole of its memory. */
const MEMORY_MB = 64;
const PAGES_PER_MB = 16;

/** Each node has a copy of the script's variables in that memory. */
const MAX_NODES = 10_000;

/** With more, deep recursion overflows the host's stack before QuickJS notices. */
const STACK_BYTES = 64 * 1024;

/**
 * QuickJS polls after every 10,000 calls and turns of a loop. Counting polls, and not time, stops
 * a script at the same point on every machine, however busy. Time spent inside a built-in is not
 * polled: that is the watchdog's job.
 */
const MAX_POLLS = 1000;

/** QuickJS knows the line of the last call that was made, and not that of the loop. */
const TOO_LONG = 'it ran too long for one step; is there an endless loop here or just below?';
const TOO_LARGE = `it used more than the limit of ${MEMORY_MB} MB of memory`;
const DEFERRED = 'it left work to a promise, but a handler must finish at once; use node.setTimer';

/** Runs an action under the watchdog, because a script could make it endless. */
export type Guard = <T>(action: () => T) => T;

/** The fields that are not those of `known`. Nothing if it is the same object. */
function changesIn(facts: Facts, known: Facts | undefined): Partial<Facts> | undefined {
  if (facts === known) return undefined;
  if (!known) return facts;
  const changes: Record<string, unknown> = {};
  for (const name of Object.keys(facts) as (keyof Facts)[])
    if (facts[name] !== known[name]) changes[name] = facts[name];
  return changes;
}

/** One script in a QuickJS of its own, which has no files, network, process or clock. */
class Sandbox {
  /** In the latest call. */
  polls = 0;
  readonly #answer: QuickJSHandle;
  /** By node, what the guest was last sent. */
  readonly #facts = new Map<Id, Facts>();
  /** After a limit is hit, QuickJS may be in any state, so it is never entered again. */
  #fatal: ScriptError | undefined;

  constructor(
    private readonly context: QuickJSContext,
    private readonly heap: Heap,
    code: string,
    private readonly guard: Guard,
  ) {
    context.runtime.setMaxStackSize(STACK_BYTES);
    context.runtime.setInterruptHandler(() => ++this.polls > MAX_POLLS);
    const serve = context.unwrapResult(context.evalCode(compileGuest(), 'ringleader'));
    this.#answer = guard(() => {
      const script = context.evalCode(code, SCRIPT_FILE);
      if (script.error) throw new ScriptError(failureOf(context.dump(script.error)));
      return context.unwrapResult(context.callFunction(serve, context.undefined, script.value));
    });
  }

  step(mode: StepMode, { facts, memory, handler, durable, refusals }: GuestRequest): GuestResponse {
    // The guest is slow to read JSON, so it is sent only what it does not have.
    const news = changesIn(facts, this.#facts.get(facts.id));
    if (news) this.#facts.set(facts.id, facts);
    const request: StepCall = [mode, facts.id, handler, memory === IN_PLACE ? true : memory];
    if (news ?? durable ?? refusals) request[4] = { facts: news, durable, refusals };
    const { answer, failure } = this.ask(request);
    try {
      const step = readStep(answer);
      return failure ? { calls: step.calls, messages: step.messages, failure } : step;
    } catch {
      throw new ScriptError({ cause: 'its state or a message is not plain JSON' });
    }
  }

  reset(): void {
    this.#facts.clear();
    this.ask({ ask: 'reset' });
  }

  /** Reads what the script declares. What is wrong with that is thrown as a `ScriptError`. */
  inspect<T>(ask: 'traits' | 'problem', read: (answer: object) => T): T {
    const { answer, failure } = this.ask({ ask });
    if (failure) throw new ScriptError(failure);
    try {
      return read(answer);
    } catch (error) {
      throw new ScriptError({ cause: messageOf(error) });
    }
  }

  /** Throws if a limit was reached. Any other error of the script's is returned. */
  ask(request: Request | StepCall): { answer: object; failure: ScriptFailure | undefined } {
    if (this.#fatal) throw this.#fatal;
    this.polls = 0;
    const answer = this.guard(() => this.#call(JSON.stringify(request)));
    const failure = 'error' in answer ? failureOf(answer.error) : undefined;
    const limit = this.#limitMet(failure);
    if (limit) throw (this.#fatal = new ScriptError({ ...failure, cause: limit, kind: 'limit' }));
    return { answer, failure };
  }

  #limitMet(failure: ScriptFailure | undefined): string | undefined {
    if (this.polls > MAX_POLLS) return TOO_LONG;
    if (failure) {
      // With no memory left for an error, QuickJS throws null.
      const full = this.heap.buffer.byteLength > (MEMORY_MB / 2) * 2 ** 20;
      const signs = full ? /^(out of memory|it threw .*|)$/ : /^(out of memory|)$/;
      if (signs.test(failure.cause)) return TOO_LARGE;
    }
    return this.context.runtime.hasPendingJob() ? DEFERRED : undefined;
  }

  #call(request: string): object {
    const { context } = this;
    try {
      const result = context
        .newString(request)
        .consume((text) => context.callFunction(this.#answer, context.undefined, text));
      if (result.error)
        return { error: result.error.consume((error) => context.dump(error) as unknown) };
      return JSON.parse(result.value.consume((text) => context.getString(text))) as object;
    } catch {
      // With no memory left, QuickJS cannot even say so.
      return { error: null };
    }
  }
}

export async function loadSandbox(
  source: string,
  guard: Guard = (action) => action(),
): Promise<Sandbox> {
  // Some texts take the compiler exponential time.
  const code = guard(() => compileScript(source));
  const wasmMemory = new WebAssembly.Memory({
    initial: 16 * PAGES_PER_MB,
    maximum: MEMORY_MB * PAGES_PER_MB,
  });
  const quickJs = await newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmMemory }));
  return new Sandbox(quickJs.newContext(), wasmMemory, code, guard);
}

/** Reads a script. What is wrong with it is thrown as a `ScriptError`. */
export async function openSandbox(source: string, guard?: Guard): Promise<Program & Script> {
  const sandbox = await loadSandbox(source, guard);
  const { traits, defined } = sandbox.inspect('traits', readTraits);
  const semantics = semanticsOf(traits);
  const stepper = (mode: StepMode) => {
    const ask = (step: GuestRequest) => {
      // A step in place has changed the variables, so it cannot be taken again with a refusal.
      if (mode === 'inPlace' && step.refusals)
        throw new ScriptError({ cause: Object.values(step.refusals).join() });
      const { handler, memory } = step;
      if (!memory || defined.includes(handler[0])) return sandbox.step(mode, step);
      sandbox.polls = 0;
      return { calls: [], messages: [], memory };
    };
    return (request: StepRequest) => stepInGuest(ask, request, semantics);
  };
  return {
    ...traits,
    source,
    maxNodes: MAX_NODES,
    isSlow: true,
    step: stepper('step'),
    stepAfresh: stepper('afresh'),
    stepInPlace: stepper('inPlace'),
    // Any call, however short, may meet one poll.
    work: () => Math.max(0, sandbox.polls - 1),
    reset: () => sandbox.reset(),
  };
}
