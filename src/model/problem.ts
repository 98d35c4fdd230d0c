import type { Id } from '../base/id';
import type { ProcessFailure } from '../runtime/process';
import type { Traits } from '../sdk/traits';
import type { Network } from './network';

/** A property that a run has broken. */
export interface Violation {
  property: string;
  message: string;
  /** Set if a node failed: it threw an error, or passed a limit. */
  failure?: ProcessFailure;
}

/** What a problem sees of a run. */
export type Observation =
  { kind: 'boot' | 'crash'; node: Id } | { kind: 'decide'; node: Id; id: Id };

/** Follows one run, and judges it by the properties of a problem. */
export interface Monitor {
  /** Checks the safety properties, which must hold at every step. */
  observe(event: Observation): Violation | undefined;
  /** Checks the properties that must hold when nothing more is due. */
  judge(network: Network): Violation | undefined;
  /** The node's latest `node.decide`. */
  decisionOf(node: Id): Id | null;
  clone(): Monitor;
  /** All that it remembers. The search merges two states only if this is equal too. */
  key(): string;
}

/** What an algorithm is meant to solve. */
export interface Problem {
  /** By name, what each property asks for. */
  properties: Record<string, string>;
  monitor(algorithm: Traits): Monitor;
  /** The property that a node's failure breaks, if it is one of this problem's. */
  propertyBrokenBy(failure: ProcessFailure): string | undefined;
}
