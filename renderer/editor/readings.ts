// What the editor shows but does not let one change. Loaded with the editor.
import { must } from '../../src/base/errors';

const files = import.meta.glob<string>(['../../src/sdk/api.ts', '../../src/algorithms/*/*.ts'], {
  query: '?raw',
  import: 'default',
  eager: true,
});

/** The source of a built-in, or with `api` that of the types. */
export function builtInSource(name: string): string {
  return must(Object.entries(files).find(([path]) => path.endsWith(`/${name}.ts`)))[1];
}
