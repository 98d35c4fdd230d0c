import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus, release, totalmem } from 'node:os';
import { findProgram, whyNoNamespaces } from '../support/machine.js';
import { CONTENDERS, ETCD, ETCD_TUNED, RINGLEADER } from './contenders.js';
import { conduct } from './experiments.js';
import { MEASURES } from './measures.js';
import { Samples } from './samples.js';
import { tabulate } from './table.js';

const namesOf = (things) => things.map(({ name }) => name);
const PEERS = CONTENDERS.filter((one) => one !== RINGLEADER);

const wholeFrom = (least) => (text) => {
  if (/^\d{1,6}$/.test(text) && Number(text) >= least) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${least} to 999,999.`);
};

const program = new Command('npm run bench --')
  .description('Measures Ringleader beside etcd and node-discover, and prints a table.')
  .addArgument(new Argument('[measure...]', 'default: all').choices(namesOf(MEASURES)))
  .option('--repeats <n>', 'of each fault and start', wholeFrom(1), 5)
  .option('--loss <seconds>', 'at 20% loss', wholeFrom(1), 600)
  .option('--busy <seconds>', 'with every core busy', wholeFrom(1), 30)
  .option('--idle <seconds>', 'over which idle costs are counted', wholeFrom(1), 30)
  .option('--elections <n>', 'over which memory must stay flat', wholeFrom(4), 10_000)
  .addOption(
    new Option('--peers <name...>', 'to compare with (default: all)').choices([
      ...namesOf(PEERS),
      'none',
    ]),
  )
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));

const { repeats, loss, busy, idle, elections, peers = namesOf(PEERS) } = program.parse().opts();
const chosen = program.args;
const measures = MEASURES.filter(({ name }) => chosen.length === 0 || chosen.includes(name));
const contenders = [RINGLEADER, ...PEERS.filter(({ name }) => peers.includes(name))];
const usesEtcd = contenders.includes(ETCD) || contenders.includes(ETCD_TUNED);

const obstacle = whyNoNamespaces() ?? (usesEtcd && !findProgram('etcd') && 'etcd is not installed');
if (obstacle) program.error(`The benchmark cannot run: ${obstacle}.`);

function setting() {
  const etcd = () => /[\d.]+/.exec(execFileSync(findProgram('etcd'), ['--version']))[0];
  const machine = [
    `${availableParallelism()} cores of ${cpus()[0].model}`,
    `${Math.round(totalmem() / 2 ** 30)} GB`,
    `Linux ${release().split('-')[0]}`,
    `Node ${process.versions.node}`,
    ...(usesEtcd ? [`etcd ${etcd()}`] : []),
  ];
  return (
    `Medians, with the worst case in brackets; 5 hosts unless stated. Repeats: ${repeats}; ` +
    `loss: ${loss} s; busy: ${busy} s; idle: ${idle} s; elections: ${elections}.\n` +
    `Machine: ${machine.join(', ')}.`
  );
}

// Exiting is what ends the labs' processes.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(2));

const run = {
  contenders,
  repeats,
  elections,
  lossMs: loss * 1000,
  busyMs: busy * 1000,
  idleMs: idle * 1000,
  samples: new Samples(),
};
const failed = await conduct(
  measures.flatMap(({ experiments }) => experiments),
  run,
);
const { table, missed } = tabulate(measures, run, failed);
console.log(`${table}\n\n${setting()}`);
process.exitCode = missed ? 1 : 0;
