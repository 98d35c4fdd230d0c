import type { Operation } from '../linearizability/operation';
import type { KvRequest, Value } from '../sdk/interfaces';
import type { TraceEvent } from './trace';

/** The operations in a run of the problem `kv`. Their moments are positions in `events`. */
export function historyOf(events: readonly TraceEvent[]): Operation[] {
  const byId = new Map<unknown, Operation>();
  for (const [at, event] of events.entries()) {
    if (event.kind === 'request') {
      const { id, ...command } = event.request as KvRequest;
      byId.set(id, { ...command, client: event.node, calledAt: at });
    } else if (event.kind === 'output' && event.output.type === 'result') {
      const operation = byId.get(event.output.id);
      if (operation?.client !== event.node || operation.returnedAt !== undefined) continue;
      Object.assign(operation, { returnedAt: at, result: (event.output.value ?? null) as Value });
    }
  }
  return [...byId.values()];
}
