// The library has no types of its own. These are the parts that Ringleader uses.
declare module 'multicast-dns' {
  import type { RemoteInfo } from 'node:dgram';

  export interface Question {
    name: string;
    type: string;
  }

  /** Records of other types arrive too. `flush` is the cache-flush bit. */
  export type DnsRecord = { name: string; ttl: number; flush: boolean } & (
    | { type: 'A' | 'PTR'; data: string }
    | { type: 'SRV'; data: { port: number; target: string } }
    | { type: 'TXT'; data: Buffer[] }
    | { type: 'NSEC'; data: { nextDomain: string; rrtypes: string[] } }
  );

  export interface DnsPacket {
    questions: Question[];
    answers: DnsRecord[];
    additionals: DnsRecord[];
  }

  export interface MdnsSocket {
    on(event: 'query' | 'response', listener: (packet: DnsPacket, from: RemoteInfo) => void): this;
    on(event: 'error', listener: (error: unknown) => void): this;
    query(questions: Question[]): void;
    respond(packet: Partial<DnsPacket>, sent?: () => void): void;
    destroy(): void;
  }

  export default function open(options: { interface: string; bind: string }): MdnsSocket;
}
