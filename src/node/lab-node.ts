import type { NodeCommand, NodeEvent, NodeSnapshot, ResultOf } from '../api/contract';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Connectivity } from '../diagnosis/peers';
import type { Host } from '../protocol/host';
import type { Run } from '../runs/run';
import type { Script } from '../runtime/script';
import type { Collected } from '../services/collection';
import { execute } from './commands';
import { resolveIdConflicts } from './identity';
import { connectivityOf, snapshotOf } from './snapshot';
import { wireNode, type NodeOptions, type NodeParts } from './wiring';

/** One node of a lab, as the application sees it: it takes commands and gives events. */
export class LabNode {
  readonly events = new Signal<NodeEvent>();
  /** The snapshot is out of date. */
  readonly changed = new Signal();
  /** An older node has this node's explicit id, so this one has to stop. */
  readonly rejected = new Signal<string>();
  readonly membership: NodeParts['membership'];
  readonly services: NodeParts['services'];
  readonly runTable: NodeParts['runTable'];
  readonly #parts: NodeParts;
  /** The last collection, and the election's latest run at that time. */
  #collection: { collected: Collected; run: Run | undefined } | null = null;

  constructor(host: Host, options: NodeOptions) {
    this.#parts = wireNode(host, options, (event) => {
      if (event.event === 'leader') this.#collection = null;
      this.events.emit(event);
      this.changed.emit();
    });
    const { membership, elections, monitor, library, services, runTable, emit } = this.#parts;
    this.membership = membership;
    this.services = services;
    this.runTable = runTable;
    resolveIdConflicts(this.#parts, options, this.rejected);
    services.collection.collected.on((collected) => {
      this.#collection = { collected, run: elections.runs.history[0] };
      emit({ event: 'collected', ...collected });
    });
    for (const signal of [
      membership.detector.suspicionChanged,
      elections.runs.progressed,
      monitor.changed,
      library.changed,
      services.changed,
      this.#parts.experiments.changed,
    ])
      signal.on(() => this.changed.emit());
  }

  get id(): Id {
    return this.#parts.membership.memberList.self.id;
  }

  /** Says goodbye to the lab, and ends this node's runs. */
  close(): void {
    this.#parts.experiments.close();
    this.membership.sayGoodbye();
    for (const run of this.runTable.byName.values()) run.end();
  }

  /** A node that is added on this PC joins the PC's group, unless it has one from an earlier start. */
  shareGroupWith(node: Id): void {
    const { room } = this.#parts;
    const group = room.groupOf(this.id);
    if (group !== null && room.groupOf(node) === null) room.write([{ kind: 'group', node, group }]);
  }

  connectivity(): Connectivity {
    return connectivityOf(this.#parts.membership);
  }

  /** Throws if the lock keeps this node from doing what would restart the lab's election. */
  requireMayRestartRun(): void {
    this.#parts.controller.requireMayRestartRun();
  }

  /** Gives the lab a script. The application has already read its text in a sandbox. */
  load(script: Script, savedAt?: number): void {
    this.#parts.controller.load(script, savedAt);
  }

  /** Takes effect before it returns, except for what has to be asked of other nodes. */
  async execute<C extends NodeCommand>(command: C): Promise<ResultOf<C>> {
    const result = execute(this.#parts, command);
    this.changed.emit();
    return (await result) as ResultOf<C>;
  }

  snapshot(): NodeSnapshot {
    const last = this.#collection;
    const isCurrent = last && last.run === this.#parts.elections.runs.history[0];
    return snapshotOf(this.#parts, isCurrent ? last.collected : null);
  }
}
