import { addressText, type Address, type Incarnation } from '../protocol/profile';

/** The way to a peer through a relay: another node, which forwards the traffic. */
export interface RelayedPath {
  relay: Address;
  peer: Incarnation;
}

export type Path = Address | RelayedPath;

export function isRelayed(path: Path): path is RelayedPath {
  return 'relay' in path;
}

/** The address to which this node's packets go. */
export function firstHop(path: Path): Address {
  return isRelayed(path) ? path.relay : path;
}

export function pathText(path: Path): string {
  return isRelayed(path) ? `${path.peer} via ${addressText(path.relay)}` : addressText(path);
}

export function isSameAddress(a: Address, b: Address): boolean {
  return a.port === b.port && a.host === b.host;
}
