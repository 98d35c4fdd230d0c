import variant from '@jitl/quickjs-singlefile-mjs-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
} from 'quickjs-emscripten-core';
import { messageOf } from '../../base/errors';
import type { Id } from '../../base/id';
import type { NodeContext } from '../../runtime/context';
import { stepInGuest, type GuestRequest, type GuestResponse } from '../../runtime/guest';
import type { Program } from '../../runtime/program';
import { IN_PLACE } from '../../runtime/residents';
import { ScriptError, type Script, type ScriptFailure } from '../../runtime/script';
import { semanticsOf } from '../../runtime/semantics';
import type { Step, StepRequest } from '../../runtime/step';
import { failureOf, readTraits, SCRIPT_FILE, stepSchema } from './answers';
import { compileGuest, compileScript } from './compile';
import type { Request } from './guest';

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

/** One script in a QuickJS of its own, which has no files, network, process or clock. */
class Sandbox {
  /** In the latest call. */
  polls = 0;
  readonly #answer: QuickJSHandle;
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

  step(request: Request): GuestResponse {
    const { answer, failure } = this.ask(request);
    let parsed;
    try {
      parsed = stepSchema.parse(answer);
    } catch {
      throw new ScriptError({ cause: 'its state or a message is not plain JSON' });
    }
    const { calls, messages, memory = IN_PLACE } = parsed;
    return failure ? { calls, messages, failure } : { calls, messages, memory };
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
  ask(request: Request): { answer: object; failure: ScriptFailure | undefined } {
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
    // With no memory left for an error, QuickJS throws null.
    const full = this.heap.buffer.byteLength > (MEMORY_MB / 2) * 2 ** 20;
    const signs = full ? /^(out of memory|it threw .*|)$/ : /^(out of memory|)$/;
    if (failure && signs.test(failure.cause)) return TOO_LARGE;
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
  const traits = sandbox.inspect('traits', readTraits);
  const semantics = semanticsOf(traits);
  const stepper = (ask: 'step' | 'afresh') => (request: StepRequest) =>
    stepInGuest((step) => sandbox.step({ ask, step }), request, semantics);
  const contexts = new Map<Id, NodeContext>();
  function stepInPlace(request: StepRequest): Step {
    const { context, memory, input } = request;
    const { id } = context.place;
    const isKnown = memory !== null && contexts.get(id) === context;
    contexts.set(id, context);
    const ask = (step: GuestRequest) => {
      // The variables have changed already, so the step cannot be taken again with the refusal.
      const [refusal] = Object.values(step.refusals);
      if (refusal !== undefined) throw new ScriptError({ cause: refusal });
      return sandbox.step(isKnown ? { ask: 'again', id, input } : { ask: 'inPlace', step });
    };
    return stepInGuest(ask, request, semantics);
  }
  return {
    ...traits,
    source,
    maxNodes: MAX_NODES,
    isSlow: true,
    step: stepper('step'),
    stepAfresh: stepper('afresh'),
    stepInPlace,
    // Any call, however short, may meet one poll.
    work: () => Math.max(0, sandbox.polls - 1),
    reset() {
      contexts.clear();
      sandbox.ask({ ask: 'reset' });
    },
  };
}
