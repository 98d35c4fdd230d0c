// The ways in which operating systems differ, as far as a failure detector can tell.
import type { Clock } from '../../src/base/clock';
import { Signal } from '../../src/base/signal';
import type { Dial, Lan } from '../../src/protocol/host';
import { WINDOWS_TICK_MS } from './timer-ticks';

export interface HostProfile {
  /** Timers fire only at ticks this far apart. With 0 they are exact. */
  readonly tickMs: number;
  /** This host never learns that a port is closed. An established connection is still reset. */
  readonly silentClosedPorts: boolean;
}

export const LINUX: HostProfile = { tickMs: 0, silentClosedPorts: false };
export const WINDOWS: HostProfile = { tickMs: WINDOWS_TICK_MS, silentClosedPorts: true };

/** How long a dial that gets no answer takes to fail. */
const DIAL_MS = 3000;

/** Makes a closed port look like a PC that does not answer. */
export function hideRefusals(network: Lan, clock: Clock): void {
  const probeTcp = network.probeTcp.bind(network);
  network.probeTcp = (to, answered) =>
    probeTcp(to, (open) => {
      if (open) answered(true);
    });
  const connect = network.connect.bind(network);
  network.connect = (to) => withoutRefusal(connect(to), clock);
}

function withoutRefusal(dial: Dial, clock: Clock): Dial {
  const broken = new Signal();
  const cancelTimeout = clock.after(DIAL_MS, () => broken.emit());
  dial.opened.on(() => {
    cancelTimeout();
    dial.broken.on(() => broken.emit());
  });
  const close = () => {
    cancelTimeout();
    dial.close();
  };
  const { remoteHost, opened, frames } = dial;
  return { remoteHost, opened, frames, broken, close, send: (frame) => dial.send(frame) };
}
