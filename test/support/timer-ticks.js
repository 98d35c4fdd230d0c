/** Windows' timers tick 64 times a second. */
export const WINDOWS_TICK_MS = 1000 / 64;

/**
 * How long a timer of `ms` really takes, if it can fire only when the clock is a multiple of `tickMs`.
 * @param {number} ms
 * @param {number} now
 * @param {number} tickMs
 */
export const untilTick = (ms, now, tickMs) => Math.ceil((now + ms) / tickMs) * tickMs - now;
