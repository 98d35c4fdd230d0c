import { must } from '../../src/base/errors';

const files = import.meta.glob<string>('./templates/*.ts', {
  query: '?raw',
  import: 'default',
  eager: true,
});

/** A short script for the problem. It runs, but fails the check. */
export function templateFor(problem: string): string {
  if (!problem.endsWith('-broadcast')) return must(files[`./templates/${problem}.ts`]);
  const reliable = must(files['./templates/broadcast.ts']);
  if (problem === 'reliable-broadcast') return reliable;
  return reliable.replace('reliable-broadcast', problem).replace("'crash'", "'reordering'");
}
