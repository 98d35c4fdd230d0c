import { setFlagsFromString } from 'node:v8';
import type { NodeEvent } from '../api/contract';
import { sentence } from '../api/sentences';
import { Application } from '../app/application';
import { count, duration, oneLine } from '../base/words';
import type { ResolvedOptions } from '../config/option-sources';
import { Console } from './console';
import { LineWriter } from './line-writer';
import { lines } from './lines';
import { exitWhenWritten, note, table, whenOutputFails } from './output';

/** After a signal, the reader of standard output has this long to take what is left. */
const LAST_OUTPUT_MS = 1000;

function timestamp(): string {
  const now = new Date();
  return `${now.toTimeString().slice(0, 8)}.${String(now.getMilliseconds()).padStart(3, '0')}`;
}

function describe(event: NodeEvent): string | null {
  const text = sentence(event);
  if (text === null || event.event === 'help') return text;
  const line = `${timestamp()}  ${oneLine(text)}`;
  if (event.event === 'ready') {
    return `${line} Type "help" for the commands.${event.ui === null ? '' : `\n${timestamp()}  Open its window at ${event.ui}`}`;
  }
  if (event.event === 'board') {
    const rows = [...event.entries, ...event.waiting].map(
      ({ from, text, at }) =>
        `  node ${from}: ${oneLine(text)}${at === null ? ' (waits for a leader)' : ''}`,
    );
    return [line, ...rows].join('\n');
  }
  if (event.event !== 'collected') return line;
  const rows = event.chunks.map((chunk) => [
    chunk.id,
    chunk.name,
    chunk.address,
    chunk.value,
    duration(chunk.uptimeMs),
    chunk.cpuPercent,
    chunk.memoryPercent,
  ]);
  return `${line}\n${table(['node', 'name', 'address', 'number', 'uptime', 'CPU %', 'memory %'], rows)}`;
}

/** Runs a node with a console on standard input, until it is told to stop. */
export async function runNode(options: ResolvedOptions, json: boolean): Promise<void> {
  // V8 would double its young generation in each long burst of elections, and use 40 MB more.
  if (!process.versions.electron) setFlagsFromString('--semi-space-growth-factor=1');
  const application = new Application(options);
  const dropped = (amount: number) =>
    `${count(amount, 'line')} of output could not be kept, because nothing was reading`;
  const stdout = new LineWriter(process.stdout, (amount) =>
    application.events.emit({ event: 'warning', message: dropped(amount) }),
  );
  const stderr = new LineWriter(process.stderr, (amount) => note(dropped(amount)));
  application.events.on((event) => {
    if (json) stdout.write(JSON.stringify(event));
    const text = describe(event);
    if (text !== null) (json ? stderr : stdout).write(text);
  });

  const { uiPort } = options;
  const server =
    uiPort === undefined
      ? null
      : await (await import('../app/window-session')).serveToBrowser(application, uiPort);
  let stopping: Promise<number> | undefined;
  /** Says goodbye to the lab, once, and gives the exit status. */
  const stop = (status = 0) => {
    if (stopping) return stopping;
    server?.close();
    // Libraries keep timers of their own, so the process would not end by itself.
    const exitStatus = () => status;
    stopping = application.stop().then(exitStatus, exitStatus);
    void stopping.then(exitWhenWritten);
    return stopping;
  };
  // SIGHUP comes when the terminal is closed.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      void stop().then((status) => setTimeout(() => process.exit(status), LAST_OUTPUT_MS));
    });
  }
  whenOutputFails((status) => void stop(status));
  application.rejected.on((message) => {
    if (!stopping) application.events.emit({ event: 'error', message });
    if (!stopping && !json) note(`ringleader: ${oneLine(message)}`);
    void stop(2);
  });

  await application.start(server?.url ?? null);
  const operator = new Console(application, () => void stop());
  for await (const line of lines(process.stdin)) await operator.execute(line);
}
