// The read-only sources that the editor shows. They are loaded together with the editor.
import { must } from '../../src/base/errors';

const files = import.meta.glob<string>(
  ['../../src/sdk/{api,interfaces}.ts', '../../src/algorithms/*/*.ts'],
  {
    query: '?raw',
    import: 'default',
    eager: true,
  },
);

/** The source of a built-in algorithm, or of the script API if `name` is "api". */
export function builtInSource(name: string): string {
  const source = must(Object.entries(files).find(([path]) => path.endsWith(`/${name}.ts`)))[1];
  return name === 'api' ? `${source}\n${builtInSource('interfaces')}` : source;
}
