// What a task may ask of the thread that it runs on.
import { z } from 'zod';
import type { Cancel } from '../base/clock';
import { UserError } from '../base/errors';
import { algorithmNamed } from '../catalogue/built-ins';
import { problemNamed } from '../catalogue/problems';
import type { Program } from '../runtime/program';
import { ScriptError, sourceSchema } from '../runtime/script';
import type { Problem } from '../sdk/problem';
import type { Job, JobEvent } from './job';

/** For a job that may start others beside it. */
export interface Threads {
  cores: number;
  start(job: Job, emit: (event: JobEvent) => void): Cancel;
  /** Lets in the events that have come while this thread was busy. */
  receive(): Promise<void>;
}

export interface JobContext {
  open(source: string): Promise<Program>;
  openProblem(source: string): Promise<Problem>;
  progress(text: string): void;
  now(): number;
  threads?: Threads;
}

/** A built-in's name, or a script's text with a label for error messages. */
export const referenceSchema = z.union([
  z.string(),
  z.object({ label: z.string(), source: sourceSchema }),
]);
export type Reference = z.infer<typeof referenceSchema>;

function labelled<T>(label: string, opening: Promise<T>): Promise<T> {
  return opening.catch((error: unknown) => {
    throw error instanceof ScriptError ? new UserError(`${label}: ${error.message}`) : error;
  });
}

export async function programOf(reference: Reference, context: JobContext): Promise<Program> {
  if (typeof reference === 'string') return algorithmNamed<Program>(reference);
  return labelled(reference.label, context.open(reference.source));
}

export async function problemFrom(reference: Reference, context: JobContext): Promise<Problem> {
  if (typeof reference === 'string') return problemNamed(reference);
  return labelled(reference.label, context.openProblem(reference.source));
}
