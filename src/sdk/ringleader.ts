// Everything that an algorithm may import, under the name `ringleader`.
export type { Algorithm, Id, Message, Node } from './api';
export { distances, mostCentral, type Graph } from './graphs';
