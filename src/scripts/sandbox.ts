import variant from '@jitl/quickjs-singlefile-mjs-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
} from 'quickjs-emscripten-core';
import { ScriptError, traitsSchema, type Fault, type Sandboxed } from '../algorithms/script';
import type { Step, Turn } from '../algorithms/step';
import { messageOf } from '../base/errors';
import { validate } from '../base/validate';
import { unknown } from '../base/words';
import { faultOf, inspectionSchema, SCRIPT_FILE, stepSchema } from './answers';
import { compileGuest, compileScript } from './compile';
import type { Request } from './guest';

/** Node's types leave this global out. */
declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => object };

/** QuickJS's own limit misses buffers, so the cap is on the whole of its memory. */
const MEMORY_MB = 64;
const PAGES_PER_MB = 16;

/** With more, deep recursion overflows the host's stack before QuickJS notices. */
const STACK_BYTES = 64 * 1024;

/**
 * QuickJS polls after every 10,000 calls and turns of a loop. Counting polls, and not time, stops
 * a script at the same point on every machine, however busy. Time spent inside a built-in is not
 * polled: that is the watchdog's job.
 */
const MAX_POLLS = 1000;

const TOO_LONG = 'it ran too long for one step; is there an endless loop?';
const TOO_LARGE = `it used more than the limit of ${MEMORY_MB} MB of memory`;

/** Told before and after each call into a sandbox. */
export interface Guard {
  enter(): void;
  leave(): void;
}

/** One script in a QuickJS of its own, which has no files, network, process or clock. */
class Sandbox {
  readonly #answer: QuickJSHandle;
  #polls = 0;
  /** After a limit is hit, QuickJS may be in any state, so it is never entered again. */
  #ruin: ScriptError | undefined;

  constructor(
    private readonly context: QuickJSContext,
    code: string,
    private readonly guard: Guard | undefined,
  ) {
    context.runtime.setMaxStackSize(STACK_BYTES);
    context.runtime.setInterruptHandler(() => ++this.#polls > MAX_POLLS);
    const serve = context.unwrapResult(context.evalCode(compileGuest(), 'ringleader'));
    const script = context.evalCode(code, SCRIPT_FILE);
    if (script.error) throw new ScriptError(faultOf(context.dump(script.error)));
    this.#answer = context.unwrapResult(
      context.callFunction(serve, context.undefined, script.value),
    );
  }

  step(ask: 'step' | 'afresh', { setup, ...turn }: Turn): Step {
    const place = { ...setup.place, weights: [...setup.place.weights] };
    const answer = this.ask({ ask, turn: { ...turn, setup: { ...setup, place } } });
    try {
      return stepSchema.parse(answer);
    } catch {
      throw new ScriptError({ cause: 'its state or a message is not plain JSON' });
    }
  }

  ask(request: Request): unknown {
    if (this.#ruin) throw this.#ruin;
    this.guard?.enter();
    this.#polls = 0;
    const answer = this.#call(JSON.stringify(request));
    this.guard?.leave();
    if (!('error' in answer)) return answer.value;

    const fault = faultOf(answer.error);
    const limit =
      this.#polls > MAX_POLLS
        ? TOO_LONG
        : /^(out of memory|it threw null|)$/.test(fault.cause) && TOO_LARGE;
    if (!limit) throw new ScriptError(fault);
    throw (this.#ruin = new ScriptError({ ...fault, cause: limit, kind: 'limit' } satisfies Fault));
  }

  #call(request: string): { value: unknown } | { error: unknown } {
    const { context } = this;
    try {
      const result = context
        .newString(request)
        .consume((text) => context.callFunction(this.#answer, context.undefined, text));
      if (result.error)
        return { error: result.error.consume((error) => context.dump(error) as unknown) };
      return JSON.parse(result.value.consume((text) => context.getString(text))) as {
        value: unknown;
      };
    } catch {
      // With no memory left, QuickJS cannot even say so.
      return { error: null };
    }
  }
}

/** Reads a script. What is wrong with it is thrown as a `ScriptError`. */
export async function openSandbox(source: string, guard?: Guard): Promise<Sandboxed> {
  const code = compileScript(source);
  const wasmMemory = new WebAssembly.Memory({
    initial: 16 * PAGES_PER_MB,
    maximum: MEMORY_MB * PAGES_PER_MB,
  });
  const quickJs = await newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmMemory }));
  const sandbox = new Sandbox(quickJs.newContext(), code, guard);
  const inspection = sandbox.ask({ ask: 'traits' });
  try {
    const {
      traits,
      unknownHandlers: [stray],
      handlers,
    } = validate(inspectionSchema, inspection);
    if (stray !== undefined) throw new Error(unknown('handler', stray, handlers));
    return {
      ...validate(traitsSchema, traits),
      source,
      step: (turn) => sandbox.step('step', turn),
      stepAfresh: (turn) => sandbox.step('afresh', turn),
      forget: () => void sandbox.ask({ ask: 'forget' }),
    };
  } catch (error) {
    throw new ScriptError({ cause: messageOf(error) });
  }
}
