// These are kept apart from the schemas, so that a page can use them without loading zod.
export const MAX_NAME_LENGTH = 64;
export const MAX_TEXT_LENGTH = 1000;

/** How many entries or received posts are read at a time. */
export const PAGE_SIZE = 50;

/** The longest delay that can be injected into an experiment. */
export const MAX_DELAY_MS = 10_000;
