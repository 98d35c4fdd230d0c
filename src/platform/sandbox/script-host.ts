import type { ScriptHost } from '../../runtime/program';
import type { ScriptFailure } from '../../runtime/script';
import type { Step, StepRequest } from '../../runtime/step';
import { ScriptThread, STUCK } from './thread';

/** Takes the steps of all of a launch's nodes on one thread, which is started when first needed. */
export class ThreadedScriptHost implements ScriptHost {
  #thread: ScriptThread | undefined;
  /** In the order asked. A run waits for each step before it asks for the next. */
  #waiting: {
    source: string;
    request: StepRequest;
    done: (result: Step | ScriptFailure) => void;
  }[] = [];

  prepare(): ScriptThread {
    return (this.#thread ??= new ScriptThread(
      (message) => {
        if (message.type === 'step') this.#waiting.shift()?.done(message.result);
      },
      (death) => this.#recover('stuckAt' in death ? STUCK : death),
    ));
  }

  step(source: string, request: StepRequest, done: (result: Step | ScriptFailure) => void): void {
    this.#waiting.push({ source, request, done });
    this.prepare().post({ source, request });
  }

  close(): void {
    this.#thread?.end();
  }

  /** The script that ended the thread fails for all who wait on it. The others ask a new thread. */
  #recover(fault: ScriptFailure): void {
    const waiting = this.#waiting;
    const culprit = waiting[0]?.source;
    this.#thread = undefined;
    this.#waiting = [];
    for (const { source, request, done } of waiting)
      if (source !== culprit) this.step(source, request, done);
    for (const { source, done } of waiting) if (source === culprit) done(fault);
  }
}
