// The undo history of the custom overlay's links, as this window saw them change.
import type { Command, NodeSnapshot } from '../../src/api/contract';
import { digest } from '../../src/base/digest';
import { isReserved } from '../../src/catalogue/built-ins';
import type { ShownSettings } from '../../src/protocol/settings';
import { routingTableOf } from '../../src/topology/plan';

const MAX_STEPS = 100;

/** The settings before one change of the drawing. `routing` holds the tables that it removed. */
export type DrawingStep = Pick<ShownSettings, 'algorithm' | 'overlay' | 'edges' | 'routing'>;

/** The history after the lab's settings have changed, from this window or from anywhere else. */
export function withChange(
  history: readonly DrawingStep[],
  before: ShownSettings,
  after: ShownSettings,
): readonly DrawingStep[] {
  const drawing = digest(after.edges);
  if (digest(before.edges) === drawing) return history;
  // Going back to the previous drawing is an undo, whoever asked for it.
  const last = history.at(-1);
  if (last && digest(last.edges) === drawing && last.overlay === after.overlay)
    return history.slice(0, -1);

  const { algorithm, overlay, edges } = before;
  const removed = Object.entries(before.routing).filter(([name]) => !routingTableOf(after, name));
  const step = { algorithm, overlay, edges, routing: Object.fromEntries(removed) };
  return [...history, step].slice(-MAX_STEPS);
}

/** The commands that take the lab back to a step. A script that has been withdrawn is left out. */
export function undoCommands(
  { algorithm, overlay, edges, routing }: DrawingStep,
  { settings, scripts }: NodeSnapshot,
): Command[] {
  const exists = (name: string) => isReserved(name) || scripts.some((one) => one.name === name);
  const switches = algorithm !== settings.algorithm && exists(algorithm);
  return [
    { type: 'configure', overlay, edges, ...(switches && { algorithm }) },
    ...Object.entries(routing)
      .filter(([name]) => exists(name))
      .map(([name, table]): Command => ({ type: 'route', algorithm: name, table })),
  ];
}
