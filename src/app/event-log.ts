import { MAX_LOG_ENTRIES, type LogEntry, type NodeEvent } from '../api/contract';
import { sentence } from '../api/sentences';
import { Signal } from '../base/signal';

/** The latest events as sentences, for the log in the window. */
export class EventLog {
  readonly added = new Signal<LogEntry>();
  entries: LogEntry[] = [];

  add(event: NodeEvent): void {
    const text = sentence(event);
    if (text === null || ['help', 'status', 'network', 'verdict'].includes(event.event)) return;
    const kind = event.event === 'warning' && event.kind ? 'network' : event.event;
    const entry = { at: Date.now(), kind, text };
    this.entries = [...this.entries.slice(1 - MAX_LOG_ENTRIES), entry];
    this.added.emit(entry);
  }
}
