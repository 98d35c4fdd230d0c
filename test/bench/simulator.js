// The simulator's messages a second, beside those of a bare event loop that does the same election.
import { median } from 'd3-array';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { alias, inCheckout, root } from '../../build/paths.js';

/** Chang-Roberts at its worst: the ids descend, all start, and 2,003,000 messages are sent. */
const IDS = Array.from({ length: 2000 }, (_, at) => 2000 - at);
const ROUNDS = 7;

const earlier = (a, b) => a.at < b.at || (a.at === b.at && a.serial < b.serial);

function push(heap, event) {
  let hole = heap.length;
  for (; hole > 0 && earlier(event, heap[(hole - 1) >> 1]); hole = (hole - 1) >> 1)
    heap[hole] = heap[(hole - 1) >> 1];
  heap[hole] = event;
}

function pop(heap) {
  const [first, last] = [heap[0], heap.pop()];
  if (heap.length === 0) return first;
  let hole = 0;
  for (let below = 1; below < heap.length; below = 2 * hole + 1) {
    if (below + 1 < heap.length && earlier(heap[below + 1], heap[below])) below++;
    if (!earlier(heap[below], last)) break;
    heap[hole] = heap[below];
    hole = below;
  }
  heap[hole] = last;
  return first;
}

/** The least that gives the same run: a heap, delays of 1 to 10 ms, and links that keep order. */
function bareElection() {
  const heap = [];
  const lastArrival = IDS.map(() => 0);
  let [messages, noise] = [0, 1];
  const send = (now, from, id, announcing) => {
    noise = (Math.imul(noise, 1664525) + 1013904223) | 0;
    const at = (lastArrival[from] = Math.max(now + 1 + ((noise >>> 16) % 10), lastArrival[from]));
    push(heap, { at, serial: messages++, to: (from + 1) % IDS.length, id, announcing });
  };
  IDS.forEach((id, from) => send(0, from, id, false));
  while (heap.length > 0) {
    const { at, to, id, announcing } = pop(heap);
    if (id > IDS[to]) send(at, to, id, announcing);
    else if (id === IDS[to] && !announcing) send(at, to, id, true);
  }
  return messages;
}

/** The task behind `ringleader sim`, bundled as the program is. */
async function loadSimulator() {
  const { output } = await build({
    root,
    configFile: false,
    logLevel: 'warn',
    resolve: { alias },
    ssr: { noExternal: true },
    build: { ssr: inCheckout('src/jobs/job.ts'), target: 'node20', write: false },
  });
  const code = Buffer.from(output[0].code).toString('base64');
  const { runJob, NO_SANDBOX } = await import(`data:text/javascript;base64,${code}`);
  const file = { algorithm: 'chang-roberts', nodes: IDS, initiators: 'all' };
  return async () => {
    let messages;
    await runJob(
      { task: 'simulate', input: { file, trace: false } },
      { ...NO_SANDBOX, now: () => performance.now() },
      ({ type, json }) => type === 'result' && (messages = JSON.parse(json).outcome.messages),
    );
    return messages;
  };
}

/** By processor time, so that other programs disturb it less. */
async function rateOf(election) {
  const before = process.cpuUsage();
  const messages = await election();
  const { user, system } = process.cpuUsage(before);
  const n = IDS.length;
  if (messages !== (n * (n + 1)) / 2 + n) throw new Error(`the election took ${messages} messages`);
  return messages / ((user + system) / 1e6);
}

/** Medians of interleaved rounds. The simulator's time includes reading the scenario. */
export async function measureSimulator() {
  const simulatedElection = await loadSimulator();
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([await rateOf(simulatedElection), await rateOf(bareElection)]);
  return {
    simulator: Math.round(median(rounds, ([rate]) => rate)),
    bare: Math.round(median(rounds, ([, rate]) => rate)),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const rates = await measureSimulator();
  console.log({ ...rates, ratio: Number((rates.simulator / rates.bare).toFixed(2)) });
}
