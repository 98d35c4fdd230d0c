import { count, duration } from '../../src/base/words';
import type { LogEntry, Snapshot } from '../../src/node/contract';
import { totalsOf } from '../../src/trace/frame';
import { isOfWorld, type Trace } from '../../src/trace/trace';

/** A departure this shortly before a decision is told as its cause. */
const CAUSE_MS = 5000;
const TOGETHER_MS = 1000;

/** What has just happened, or what the lab is waiting for. `trace` is of the latest run. */
export function headline(
  snapshot: Snapshot,
  wholeLog: readonly LogEntry[],
  trace: Trace | undefined,
): string {
  const { status, nodes, settings, electing, failure } = snapshot;
  // What happened in an earlier lab is no news, and neither is what has a banner of its own.
  const log = wholeLog
    .slice(wholeLog.findLastIndex(({ kind }) => kind === 'ready') + 1)
    .filter(
      ({ kind, text }) => kind !== 'network' && (failure === null || !text.includes(failure)),
    );
  if (nodes.some(({ id, off }) => id === status.id && off))
    return 'This node is switched off. Switch it on under Faults.';
  if (electing && settings.paused)
    return 'The election is paused. Step lets each node take one message.';

  const last = log.findLast(({ kind }) => kind !== 'members');
  if (last && ['collected', 'warning', 'error', 'faults', 'value'].includes(last.kind))
    return last.text;

  const change = log.findLast(({ kind }) => kind === 'left' || kind === 'joined');
  const decisions = log.filter(
    ({ kind, at }) => kind === 'leader' && change && at > change.at + CAUSE_MS,
  );
  const together = log.filter(
    ({ kind, at }) => kind === 'left' && change && at > change.at - TOGETHER_MS,
  ).length;
  const loss = together > 1 ? `${together} nodes are gone.` : (change?.text ?? '');
  const cause = change?.kind === 'left' && decisions.length === 0 ? `${loss} ` : '';

  if (electing) return `${cause}An election is under way.`;
  if (status.leader === null) {
    if (settings.paused) return `${cause}The next election waits for Step or Resume.`;
    return settings.manual
      ? `${cause}There is no leader. Click Elect to hold an election.`
      : `${cause}Looking for other nodes…`;
  }
  if (status.members.length === 1) {
    return cause
      ? 'Nobody else answers, so this node leads a lab of one.'
      : 'A lab of one. Start Ringleader on another PC, or add a node on this one.';
  }
  const { team, overlay } = snapshot;
  if (team.length < overlay.order.length) {
    return `${cause}The overlay is in pieces. Node ${status.leader} leads this one, of ${count(team.length, 'node')}.`;
  }
  // Totals mean one election only if the record is whole, and nothing befell the lab in it.
  if (!trace || trace.missing.length > 0 || trace.truncated || trace.events.some(isOfWorld)) {
    return `${cause}Node ${status.leader} was elected.`;
  }
  const { messages, decidedMs } = totalsOf(trace);
  return `${cause}Node ${status.leader} was elected in ${duration(decidedMs)} with ${count(messages, 'message')}.`;
}
