import type { Traits } from '../sdk/traits';

/** How an algorithm is run and tested. The engine asks for one of these, and never for `dynamic`. */
export interface Semantics {
  /** It keeps its state through a fault and is told of it. Otherwise it starts afresh. */
  survivesFaults: boolean;
  /** A node may change its decision. */
  mayDecideAgain: boolean;
  /** Its allowance of messages grows back with time, so it can run for ever. */
  earnsAllowance: boolean;
  /** The checker injects faults. */
  testedWithFaults: boolean;
}

/** `dynamic` is a preset for all four. This is the only place that gives it a meaning. */
export function semanticsOf({ dynamic = false, overlay }: Traits): Semantics {
  return {
    survivesFaults: dynamic,
    mayDecideAgain: dynamic,
    earnsAllowance: dynamic,
    // A ring, tree, hypercube or mesh that has lost a node is no longer that overlay.
    testedWithFaults: dynamic && (overlay === 'complete' || overlay === 'any'),
  };
}
