import { setFlagsFromString } from 'node:v8';
import { Launch } from '../app/launch';
import { duration, oneLine } from '../base/words';
import type { Options } from '../config/options';
import type { NodeEvent } from '../node/contract';
import { sentence } from '../node/sentences';
import { Console } from './console';
import { lines } from './lines';
import { note, print, printJson, table } from './output';

function timestamp(): string {
  const now = new Date();
  return `${now.toTimeString().slice(0, 8)}.${String(now.getMilliseconds()).padStart(3, '0')}`;
}

function forPeople(event: NodeEvent): string | null {
  const text = sentence(event);
  if (text === null || event.event === 'help') return text;
  const line = `${timestamp()}  ${oneLine(text)}`;
  if (event.event === 'ready') {
    return `${line} Type "help" for the commands.${event.ui === null ? '' : `\n${timestamp()}  Open its window at ${event.ui}`}`;
  }
  if (event.event === 'board')
    return [
      line,
      ...event.entries.map(({ from, text: said }) => `  node ${from}: ${oneLine(said)}`),
    ].join('\n');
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
export async function runNode(options: Options, json: boolean): Promise<void> {
  // V8 would double its young generation with each long burst of elections, by 40 MB in all.
  if (!process.versions.electron) setFlagsFromString('--semi-space-growth-factor=1');
  const launch = new Launch(options);
  launch.events.on((event) => {
    if (json) printJson(event);
    const text = forPeople(event);
    if (text !== null) (json ? note : print)(text);
  });

  const { uiPort } = options;
  const server =
    uiPort === undefined
      ? null
      : await (await import('../web/window-server')).serveWindow(launch, uiPort);
  let stopping = false;
  const stop = (status: number) => {
    if (stopping) return;
    stopping = true;
    server?.close();
    // Libraries keep timers of their own, so the process would not end by itself.
    void launch.stop().finally(() => process.stdout.write('', () => process.exit(status)));
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop(0));
  launch.refused.on((message) => {
    if (!stopping) launch.emit({ event: 'error', message });
    if (!stopping && !json) note(`ringleader: ${oneLine(message)}`);
    stop(2);
  });

  await launch.start(server?.url ?? null);
  const operator = new Console(launch, () => stop(0));
  for await (const line of lines(process.stdin)) await operator.obey(line);
}
