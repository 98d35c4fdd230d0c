// Loaded before a node's own code, with `node --import`. It gives the process Windows' timers.
import { untilTick, WINDOWS_TICK_MS } from '../support/timer-ticks.js';

const { setTimeout, setInterval } = globalThis;

// Node counts whole milliseconds, and waits for at least one.
const lengthFrom = (now, ms) => Math.ceil(untilTick(Math.max(ms, 1), now, WINDOWS_TICK_MS));

globalThis.setTimeout = (action, ms = 1, ...args) =>
  setTimeout(action, lengthFrom(performance.now(), ms), ...args);

// Each period of an interval begins on a tick.
globalThis.setInterval = (action, ms = 1, ...args) =>
  setInterval(action, lengthFrom(0, ms), ...args);
