// `node test/golden/record.js CHECKOUT NAME` freezes a release: it stores what the build in that
// checkout does, in test/fixtures/releases/NAME. What has been stored there is never edited.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { inCheckout } from '../../build/paths.js';
import { contentsOf, flagsOf, Node, run, sessionOf, simulationOf } from './observe.js';

const [checkout, name] = process.argv.slice(2);
const program = resolve(checkout, 'dist/ringleader.js');
const target = inCheckout(`test/fixtures/releases/${name}`);
const scratch = fs.mkdtempSync(join(tmpdir(), 'ringleader-golden-'));
fs.mkdirSync(join(target, 'scenarios'), { recursive: true });

function copyOfBuiltIn(algorithm, file, old = '', replacement = '') {
  const sources = fs.readdirSync(join(checkout, 'src/algorithms'), { recursive: true });
  const source = sources.find((path) => path.split(/[\\/]/).at(-1) === `${algorithm}.ts`);
  const text = fs.readFileSync(join(checkout, 'src/algorithms', source), 'utf8');
  fs.writeFileSync(file, text.replace(`'${algorithm}'`, "'mine'").replace(old, replacement));
  return file;
}

/** Two nodes in each of two labs, killed so that SQLite's logs are left too. */
async function makeDataFolder(dataDir, script) {
  for (const lab of ['lab', 'second']) {
    const nodes = [
      await Node.start(program, dataDir, '--lab', lab),
      await Node.start(program, dataDir, '--lab', lab),
    ];
    for (const [at, node] of nodes.entries()) {
      await node.until('leader');
      for (const text of ['Příliš <b>žluťoučký</b>', `${lab} ${at}`])
        await node.ask(`board ${text}`, 'accepted');
      for (const text of ['read', 'unread 1', 'unread 2'])
        await node.ask(`post ada Bob ${text}`, 'posted');
      await node.ask('receive bob', 'received');
      await node.ask('set patience 32', 'settings');
      if (at === 0) await node.ask(`load ${script}`, 'loaded');
      await node.ask(at === 0 ? 'algorithm mine' : 'algorithm bully', 'settings');
      await node.ask('status', 'status');
    }
    await Promise.all(nodes.map((node) => node.stop(lab === 'lab' ? 'SIGTERM' : 'SIGKILL')));
  }
}

/** A scenario that the checker saves for a wrong script, with the script beside it. */
function makeCounterexample(file, ...change) {
  const script = copyOfBuiltIn(file, join(target, 'scenarios', `wrong-${file}.ts`), ...change);
  const { scenario } = JSON.parse(run(program, 'check', script, '--json').stdout);
  const relative = { ...scenario, algorithm: `./wrong-${file}.ts` };
  fs.writeFileSync(join(target, 'scenarios', `wrong-${file}.json`), JSON.stringify(relative));
}

const script = copyOfBuiltIn('chang-roberts', join(target, 'mine.ts'));
fs.cpSync(join(checkout, 'docs/examples'), join(target, 'scenarios'), { recursive: true });
makeCounterexample('chang-roberts', 'id > node.id', 'id >= node.id');
makeCounterexample('bully', /onNeighbour\(/, 'unused(');
const scenarios = fs.readdirSync(join(target, 'scenarios')).filter((one) => one.endsWith('.json'));

const session = await sessionOf(program, scratch, script);
fs.copyFileSync(join(scratch, 'trace.json'), join(target, 'lab.trace.json'));
const traced = join(target, 'scenarios/bully-partition.json');
run(program, 'sim', traced, '--trace', join(target, 'simulation.trace.json'));

const dataDir = join(scratch, 'data');
await makeDataFolder(dataDir, script);
const isKept = (path) => !/(in-use|\.lock)$/.test(path);
fs.cpSync(dataDir, join(target, 'data'), { recursive: true, filter: isKept });

const byName = (names, value) => Object.fromEntries(names.map((one) => [one, value(one)]));
const golden = {
  flags: flagsOf(program),
  exports: Object.keys(await import(resolve(checkout, 'dist/api.js'))),
  ...session,
  simulations: byName(scenarios, (one) => simulationOf(program, join(target, 'scenarios', one))),
  traces: byName(['lab.trace.json', 'simulation.trace.json'], (trace) =>
    byName(['csv', 'shiviz'], (format) =>
      run(program, 'export', join(target, trace), '--format', format).stdout.split('\n'),
    ),
  ),
  data: await contentsOf(program, dataDir),
};
fs.writeFileSync(join(target, 'golden.json'), `${JSON.stringify(golden, null, 1)}\n`);
fs.rmSync(scratch, { recursive: true });
