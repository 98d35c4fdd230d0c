// Stands in for Electron's executable: `node electron-executable.js MAIN ARGS`. A test plays the
// user and the page, with a line of JSON for each action. What the page gets is printed as events.
import { register } from 'node:module';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { standInForElectron } from './electron-stand-in.js';

process.argv.splice(1, 1);
const args = process.argv.slice(1);

// As on Windows, where this guards against links that smuggle in switches.
const checked = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
if (checked.slice(0, -1).some((arg) => /^[a-z][^\s:]+:/i.test(arg))) process.exit(255);

const print = (event) => process.stdout.write(`${JSON.stringify(event)}\n`);
let toMain;
const { electron, seen } = standInForElectron(null, {
  load(window, send) {
    toMain = (text) => send('ringleader', text);
    window.on('to-page', (_channel, json) => print({ event: 'update', ...JSON.parse(json) }));
    toMain('hello');
    print({ event: 'window', profile: seen.webPreferences.session.storagePath });
  },
});
electron.app.on('quit', (_event, status) => {
  for (const message of seen.errors) print({ event: 'dialog', message });
  process.stdout.write('', () => process.exit(status));
});
// It never outlives the test that started it, also when it was started through `ringleader`.
process.stdin.on('end', () => process.exit(1));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => electron.app.quit());

const actions = {
  request: (request) => toMain(JSON.stringify(request)),
  power: (name) => electron.powerMonitor.emit(name),
  /** As when a title-bar button is held on Windows. */
  block(ms) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    print({ event: 'unblocked' });
  },
  /** Once the handlers have returned, nothing more of the app runs. */
  logOff(system) {
    if (system === 'windows') seen.window.emit('session-end');
    else electron.powerMonitor.emit('shutdown');
    process.kill(process.pid, 'SIGKILL');
  },
};
createInterface({ input: process.stdin }).on('line', (line) => {
  const [name, value] = JSON.parse(line);
  actions[name](value);
});

globalThis.electron = electron;
const moduleUrl = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
const url = moduleUrl(`export const { ${Object.keys(electron)} } = globalThis.electron;`);
register(
  moduleUrl(`export const resolve = (name, context, next) =>
    name === 'electron' ? { url: ${JSON.stringify(url)}, shortCircuit: true } : next(name, context);`),
);
await import(pathToFileURL(args[0]));
