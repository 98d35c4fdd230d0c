import type { DnsPacket, DnsRecord, MdnsSocket, Question } from 'multicast-dns';
import type { OwnRecords } from './dns-sd';

/** RFC 6762 allows eight announcements (section 8.3). Late ones help a PC that hears no queries. */
const ANNOUNCEMENT_GAPS_MS = [1, 3, 9, 27, 81, 243, 729].map((seconds) => 1000 * seconds);

/**
 * Every PC reads every answer, so one query for the service costs a room n² packets. A record is
 * sent at most once a second (section 6), and in a large room that answer is sent less often.
 */
const ANSWER_GAP_MS = { least: 1000, perApplication: 150 };

type RecordSet = keyof OwnRecords;

/** What the asker will need next (RFC 6763, section 12). */
const ADDITIONAL: Partial<Record<RecordSet, RecordSet[]>> = {
  pointer: ['service', 'text', 'addresses'],
  service: ['addresses'],
};

/** Announces this application on one adapter, and answers queries for it (RFC 6762). */
export class MdnsResponder {
  /** The record sets that were sent a moment ago, and whether they have been asked for since. */
  readonly #recent = new Map<RecordSet, { timer: NodeJS.Timeout; asked: boolean }>();
  #announcing: NodeJS.Timeout | undefined;

  constructor(
    readonly socket: MdnsSocket,
    private readonly records: OwnRecords,
    /** How many applications have been seen on the network. */
    private readonly applications: () => number,
  ) {
    socket.on('query', (query) => this.#answer(query));
    this.#announce(0);
  }

  close(): void {
    clearTimeout(this.#announcing);
    for (const { timer } of this.#recent.values()) clearTimeout(timer);
    this.socket.destroy();
  }

  /** Sends the records with a lifetime of 0 (section 10.1), and then closes. */
  async sayGoodbye(): Promise<void> {
    const { pointer, service, text, addresses } = this.records;
    const answers = [...pointer, ...service, ...text, ...addresses].map((one) => ({
      ...one,
      ttl: 0,
    }));
    await new Promise<void>((sent) => this.socket.respond({ answers }, sent));
    this.close();
  }

  #announce(count: number): void {
    this.#send('pointer', true);
    const gapMs = ANNOUNCEMENT_GAPS_MS[count];
    if (gapMs) this.#announcing = setTimeout(() => this.#announce(count + 1), gapMs).unref();
  }

  #answer({ questions, answers: known }: DnsPacket): void {
    for (const set of Object.keys(this.records) as RecordSet[]) {
      const isWanted = (record: DnsRecord) =>
        questions.some((question) => asksFor(question, record)) &&
        !known.some((theirs) => isKnownAnswer(theirs, record));
      if (this.records[set].some(isWanted)) this.#send(set);
    }
  }

  #send(set: RecordSet, announcing = false): void {
    const recent = this.#recent.get(set);
    if (recent) {
      recent.asked = true;
      return;
    }
    const answers: DnsRecord[] = this.records[set];
    const additionals = (ADDITIONAL[set] ?? []).flatMap<DnsRecord>((one) => this.records[one]);
    this.socket.respond(
      announcing ? { answers: [...answers, ...additionals] } : { answers, additionals },
    );
    const { least, perApplication } = ANSWER_GAP_MS;
    const gapMs = least + (set === 'pointer' ? perApplication * this.applications() : 0);
    const timer = setTimeout(() => {
      const asked = this.#recent.get(set)?.asked;
      this.#recent.delete(set);
      if (asked) this.#send(set, announcing);
    }, gapMs).unref();
    this.#recent.set(set, { timer, asked: false });
  }
}

/** An NSEC record says that there is no IPv6 address, so the asker need not wait (section 6.1). */
function asksFor({ name, type }: Question, record: DnsRecord): boolean {
  if (name.toLowerCase() !== record.name) return false;
  return record.type === 'NSEC' ? type === 'AAAA' : type === record.type || type === 'ANY';
}

/** A query lists the pointers that the asker already has (section 7.1). */
function isKnownAnswer(theirs: DnsRecord, own: DnsRecord): boolean {
  return theirs.type === 'PTR' && theirs.data === own.data && theirs.ttl >= own.ttl / 2;
}
