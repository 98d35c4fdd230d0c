// The systems that are compared: how to start a node of each, and how to read what it believes.
import { inCheckout } from '../../build/paths.js';
import { findProgram } from '../support/machine.js';
import { BROADCAST } from './network.js';

/** Ringleader and discover-node.js print the same events. */
const JSON_EVENTS = {
  output: 'stdout',
  listsMembers: true,
  read(line) {
    const { event, id, ids, leader } = JSON.parse(line);
    if (event === 'ready' || event === 'renumbered') return { id };
    if (event === 'members') return { members: ids };
    return event === 'leader' ? { leader } : null;
  },
};

const RAFT_LINE =
  /raft\.node: (?<id>\w+) (?:lost leader|(?:elected leader|changed leader from \w+ to) (?<leader>\w+))/;

function etcd(name, tuning) {
  const peerUrl = (pc) => `http://${pc.address}:2380`;
  return {
    name,
    command: (pc, pcs, folder) => [
      findProgram('etcd'),
      `--name=${pc.address}`,
      `--data-dir=${folder}`,
      `--listen-peer-urls=${peerUrl(pc)}`,
      `--initial-advertise-peer-urls=${peerUrl(pc)}`,
      `--initial-cluster=${pcs.map((one) => `${one.address}=${peerUrl(one)}`)}`,
      ...tuning,
    ],
    output: 'stderr',
    listsMembers: false,
    read(line) {
      const said = RAFT_LINE.exec(line)?.groups;
      return said ? { id: said.id, leader: said.leader ?? null } : null;
    },
  };
}

export const RINGLEADER = {
  name: 'ringleader',
  command: (_pc, _pcs, folder) => [
    process.execPath,
    inCheckout('dist/ringleader.js'),
    'node',
    '--json',
    `--data-dir=${folder}`,
  ],
  ...JSON_EVENTS,
};

export const ETCD = etcd('etcd', []);

export const ETCD_TUNED = etcd('etcd-tuned', [
  '--heartbeat-interval=20',
  '--election-timeout=200',
  '--pre-vote',
]);

export const NODE_DISCOVER = {
  name: 'node-discover',
  command: () => [process.execPath, inCheckout('test/bench/discover-node.js'), BROADCAST],
  ...JSON_EVENTS,
};

export const CONTENDERS = [RINGLEADER, ETCD, ETCD_TUNED, NODE_DISCOVER];
