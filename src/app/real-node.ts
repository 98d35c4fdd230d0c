import { randomInt } from 'node:crypto';
import type { Cancel, Clock } from '../base/clock';
import { Random } from '../base/random';
import { TimeSlices } from '../base/time-slices';
import { LabNode } from '../node/lab-node';
import type { NodeOptions } from '../node/wiring';
import { labKeyOf, type Credentials } from '../platform/net/envelope';
import { Sockets, type PortChoice } from '../platform/net/sockets';
import { openStorage } from '../platform/storage/storage';
import type { Pc } from './pc';

/** The real clock. After `stop`, none of its timers fires. */
export class RealClock implements Clock {
  #stopped = false;

  now(): number {
    return performance.now();
  }

  after(ms: number, action: () => void): Cancel {
    const run = () => {
      if (!this.#stopped) action();
    };
    if (ms <= 0) {
      const immediate = setImmediate(run);
      return () => clearImmediate(immediate);
    }
    const timeout = setTimeout(run, ms).unref();
    return () => clearTimeout(timeout);
  }

  stop(): void {
    this.#stopped = true;
  }
}

/** A module is loaded once for each thread, so all nodes on this thread share these. */
const slices = new TimeSlices(new RealClock());

export interface RealNode {
  node: LabNode;
  folder: string | null;
  sockets: Sockets;
  /** Says goodbye to the lab, and gives up the port and the data folder. */
  stop(): Promise<void>;
}

/** Starts a node on the real host. `describe` gets the node's number among those on this PC. */
export async function startRealNode(
  { adapters, load, scripts, warn }: Pc,
  lab: Credentials,
  { dataDir, port, near }: { dataDir?: string } & PortChoice,
  describe: (slot: number) => NodeOptions,
): Promise<RealNode> {
  const undo: (() => void | Promise<void>)[] = [];
  const stop = async () => {
    for (const step of undo.splice(0).reverse()) await step();
  };
  try {
    const storage = await openStorage(dataDir, { tag: lab.tag, key: labKeyOf(lab) }, warn);
    undo.push(() => storage.close());
    const network = await Sockets.open({ port, near, lab, adapters });
    undo.push(() => network.close());

    const clock = new RealClock();
    const random = new Random(randomInt(2 ** 32));
    const { store, slot, folder } = storage;
    const system = { clock, slices, random, wallTime: Date.now, load: () => load.read() };
    const node = new LabNode({ ...system, network, store, scripts }, describe(slot));
    undo.push(() => {
      node.close();
      clock.stop();
    });
    return { node, folder, sockets: network, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
