import { sum } from 'd3-array';
import { cpus, freemem, totalmem } from 'node:os';

/** CPU use is the share of time not idle between two readings at least this far apart. */
const SHORTEST_SPAN_MS = 500;

function cpuTimes() {
  const times = cpus().map((cpu) => cpu.times);
  return {
    at: performance.now(),
    idle: sum(times, ({ idle }) => idle),
    total: sum(times, ({ user, nice, sys, idle, irq }) => user + nice + sys + idle + irq),
  };
}

function percent(share: number): number {
  return Math.round(1000 * share) / 10 || 0;
}

/** How busy this PC is. */
export class Load {
  #older = cpuTimes();
  #newer = this.#older;

  /** Call it regularly, so that a reading covers only the last few seconds. */
  sample(): void {
    if (performance.now() - this.#newer.at < SHORTEST_SPAN_MS) return;
    [this.#older, this.#newer] = [this.#newer, cpuTimes()];
  }

  read(): { cpuPercent: number; memoryPercent: number } {
    this.sample();
    const now = cpuTimes();
    return {
      cpuPercent: percent(1 - (now.idle - this.#older.idle) / (now.total - this.#older.total)),
      memoryPercent: percent(1 - freemem() / totalmem()),
    };
  }
}
