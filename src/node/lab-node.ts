import type { NodeCommand, NodeEvent, NodeSnapshot, ResultOf } from '../api/contract';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Company } from '../diagnosis/network';
import type { Sleep } from '../membership/sleep';
import type { Host } from '../protocol/host';
import type { Address } from '../protocol/profile';
import type { Run } from '../runs/run';
import type { Script } from '../runtime/script';
import type { Collected } from '../services/collection';
import { execute } from './commands';
import { resolveIdConflicts } from './identity';
import { companyOf, snapshotOf } from './snapshot';
import { wireNode, type NodeOptions, type NodeParts } from './wiring';

export type { NodeOptions };

/** One node of a lab, as the application sees it: it takes commands and gives events. */
export class LabNode {
  readonly events = new Signal<NodeEvent>();
  /** The snapshot is out of date. */
  readonly changed = new Signal();
  /** An older node has this node's explicit id, so this one has to stop. */
  readonly refused = new Signal<string>();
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
    this.services = services;
    this.runTable = runTable;
    resolveIdConflicts(this.#parts, options, this.refused);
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
    ])
      signal.on(() => this.changed.emit());
  }

  get id(): Id {
    return this.#parts.membership.memberList.self.id;
  }

  /** A node may be at this address. A `lasting` hint is tried for as long as this node runs. */
  hint(address: Address, lasting = false): void {
    this.#parts.membership.joinProber.hint(address, lasting);
  }

  /** Takes back a `lasting` hint. A member at that address stays a member. */
  unhint(address: Address): void {
    this.#parts.membership.joinProber.unhint(address);
  }

  /** Tells the node that its PC sleeps or wakes, so that it waits for the network. */
  get sleep(): Pick<Sleep, 'begin' | 'wake'> {
    return this.#parts.membership.sleep;
  }

  /** Probes known addresses again, because a network adapter has appeared or disappeared. */
  recall(): void {
    this.#parts.membership.joinProber.recall();
  }

  company(): Company {
    return companyOf(this.#parts.membership);
  }

  sayGoodbye(): void {
    this.#parts.membership.sayGoodbye();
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
