import type { NodeEvent } from '../api/contract';
import type { Cancel } from '../base/clock';
import { digest } from '../base/digest';
import type { CurrentLab } from './current-lab';
import type { Pc } from './pc';

const TICK_MS = 1000;

/** A healthy network is checked only on every fourth tick. That saves an idle node much work. */
const TICKS_PER_FULL_CHECK = 4;

/** Checks the network regularly. `changed` gets a warning for each serious finding that is new. */
export function monitorNetwork(
  { adapters, load }: Pc,
  lab: CurrentLab,
  changed: (warnings: NodeEvent[]) => void,
): Cancel {
  let previous = { digest: '', messages: [] as string[] };
  let healthy = false;
  let ticks = 0;

  function check(): void {
    if (lab.moving) return;
    lab.session.updateDiscovery();
    const report = lab.session.report();
    healthy = report.findings.length === 0 && report.inbound !== null;
    if (digest(report) === previous.digest) return;
    const serious = report.findings.filter((finding) => finding.serious);
    const warnings = serious
      .filter(({ message }) => !previous.messages.includes(message))
      .map(({ kind, message, remedy }) => ({ message: `${message} ${remedy}`, kind }));
    previous = { digest: digest(report), messages: serious.map(({ message }) => message) };
    changed(warnings.map((warning) => ({ event: 'warning', ...warning })));
  }

  const timer = setInterval(() => {
    adapters.refresh();
    const isFullCheck = ++ticks % TICKS_PER_FULL_CHECK === 0;
    if (isFullCheck) load.sample();
    if (isFullCheck || !healthy) check();
  }, TICK_MS);
  const unsubscribe = adapters.changed.on(() => {
    for (const node of lab.nodes) node.membership.joinProber.pingLostPeers();
    check();
  });
  return () => {
    clearInterval(timer);
    unsubscribe();
  };
}
