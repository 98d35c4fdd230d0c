// What the editor shows but does not let one change. Loaded with the editor.
import { must } from '../../src/base/errors';

const files = import.meta.glob<string>(
  [
    '../../src/algorithms/{api,tree,ring,chang-roberts,hirschberg-sinclair}.ts',
    '../../src/algorithms/{bully,bully-descending,hypercube,ghs,topology-aware,cel}.ts',
  ],
  { query: '?raw', import: 'default', eager: true },
);

/** The source of a built-in, or with `api` that of the types. */
export function builtInSource(name: string): string {
  return must(files[`../../src/algorithms/${name}.ts`]);
}
