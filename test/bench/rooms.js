// Ringleader in harder rooms than one of open Linux PCs. Each room is a contender of its own.
import { pathToFileURL } from 'node:url';
import { inCheckout } from '../../build/paths.js';
import { RINGLEADER } from './contenders.js';

const COARSE_TIMERS = pathToFileURL(inCheckout('test/bench/coarse-timers.js'));

/** A node needs some seconds to find out that it is behind a firewall, and to find a relay. */
const FIREWALL_WARM_UP_MS = 15_000;

/** Timers tick every 15.6 ms, and closed ports are silent. */
export const ON_WINDOWS = {
  ...RINGLEADER,
  command: (...args) => RINGLEADER.command(...args).toSpliced(1, 0, `--import=${COARSE_TIMERS}`),
  prepare(pcs) {
    for (const pc of pcs) {
      // A refusal has sequence number 0. The reset of an established connection still passes.
      pc.dropIncoming('tcp flags & rst == rst tcp sequence 0');
      pc.dropIncoming('icmp type destination-unreachable');
    }
  },
};

/** A node's id is its PC's number, so the last PC leads. */
const behindFirewalls = (choose) => ({
  ...RINGLEADER,
  command: (pc, ...rest) => [...RINGLEADER.command(pc, ...rest), `--id=${pc.number}`],
  prepare(pcs) {
    for (const pc of choose(pcs)) pc.raiseFirewall();
  },
  warmUpMs: FIREWALL_WARM_UP_MS,
});

export const LEADER_FIREWALLED = behindFirewalls((pcs) => pcs.slice(-1));

/** Only the first PC can be dialled, so the others reach each other through it. */
export const RELAYED = behindFirewalls((pcs) => pcs.slice(1));
