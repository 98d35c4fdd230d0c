import { transform } from 'sucrase';
import { messageOf } from '../../base/errors';
import handlers from '../../runtime/handlers.ts?raw';
import plainData from '../../runtime/plain-data.ts?raw';
import residents from '../../runtime/residents.ts?raw';
import { MAX_SOURCE_LENGTH, ScriptError } from '../../runtime/script';
import graphs from '../../sdk/graphs.ts?raw';
import ringleader from '../../sdk/ringleader.ts?raw';
import facade from './facade.ts?raw';
import guest from './guest.ts?raw';
import lockdown from './lockdown.ts?raw';
import problemGuest from './problem-guest.ts?raw';

/** Drops the types and turns imports into `require`, leaving every line where it was. */
function toJavaScript(source: string): string {
  return transform(source, {
    transforms: ['typescript', 'imports'],
    disableESTransforms: true,
    // So that a forbidden import is refused before anything comes to depend on it.
    keepUnusedImports: true,
  }).code;
}

/** An expression whose value is the script as a function. */
export function compileScript(source: string): string {
  if (source.length > MAX_SOURCE_LENGTH)
    throw new ScriptError({ cause: `a script may have at most ${MAX_SOURCE_LENGTH} characters` });
  const lines = source.replace(/^#!.*/, '').split(/\r\n?|\n/);
  // The compiler would silently drop a namespace.
  const namespace = lines.findIndex((line) => /^\s*(export\s+)?namespace\s+[\w.]+\s*\{/.test(line));
  if (namespace >= 0)
    throw new ScriptError({ cause: 'a script cannot have a namespace', line: namespace + 1 });
  try {
    return `(function (exports, require, module, globalThis) {${toJavaScript(lines.join('\n'))}\n})`;
  } catch (error) {
    const { loc } = error as { loc?: { line: number } };
    throw new ScriptError({
      cause: `syntax error: ${messageOf(error).replace(/ \(\d+:\d+\)$/, '')}`,
      line: loc?.line,
    });
  }
}

let compiledGuest: string | undefined;

/** An expression whose value is `serve` of `guest.ts`. Each module comes after those that it imports. */
export function compileGuest(): string {
  const modules = {
    graphs,
    ringleader,
    handlers,
    'plain-data': plainData,
    residents,
    facade,
    lockdown,
    'problem-guest': problemGuest,
    guest,
  };
  const define = ([name, source]: [string, string]) =>
    `(function (exports) {${toJavaScript(source)}\n})(modules['${name}'] = {});`;
  return (compiledGuest ??= `(() => {
    const modules = {};
    const require = (path) => modules[path.split('/').pop()];
    ${Object.entries(modules).map(define).join('\n')}
    return modules.guest.prepare();
  })()`);
}
