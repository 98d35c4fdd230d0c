import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';

/** Chromium cannot be taught a scheme, so the app's pages get this origin in its place. */
const ORIGIN = 'https://app.invalid';

/** Runs in the page: gives the preload script the two parts of Electron that it may use. */
function runPreload(source) {
  const listeners = [];
  window.fromMain = (channel, value) =>
    listeners.forEach(([wanted, listener]) => wanted === channel && listener({}, value));
  const electron = {
    contextBridge: { exposeInMainWorld: (name, api) => (window[name] = api) },
    ipcRenderer: {
      on: (...listener) => listeners.push(listener),
      send: (...message) => void window.toMain(...message),
    },
  };
  source((name) => {
    if (name !== 'electron') throw new Error(`a sandboxed preload script cannot require ${name}`);
    return electron;
  });
}

/** Enough of the `electron` module for the shell. Its window is a page in Chromium, if given. */
export function standInForElectron(page) {
  const seen = { errors: [], handlers: new Map() };
  const app = Object.assign(new EventEmitter(), {
    whenReady: async () => undefined,
    quit: () => app.emit('will-quit', { preventDefault() {} }),
    exit: (status) => (seen.exitStatus = status),
  });
  const ipcMain = new EventEmitter();

  class BrowserWindow extends EventEmitter {
    webContents = Object.assign(new EventEmitter(), {
      setWindowOpenHandler: (handler) => (seen.openWindow = handler),
      send: (...message) =>
        void page.evaluate((args) => window.fromMain(...args), message).catch(() => undefined),
    });

    constructor({ webPreferences }) {
      super();
      Object.assign(seen, { window: this, webPreferences });
      app.emit('web-contents-created', {}, this.webContents);
    }

    async loadURL(url) {
      if (!page) return;
      await page.context().route(`${ORIGIN}/**`, async (route) => {
        const request = new Request(new URL(new URL(route.request().url()).pathname, url));
        const response = await seen.handlers.get(new URL(url).protocol)(request);
        const body = Buffer.from(await response.arrayBuffer());
        await route.fulfill({
          status: response.status,
          headers: Object.fromEntries(response.headers),
          body,
        });
      });
      await page.exposeFunction('toMain', (channel, value) =>
        ipcMain.emit(channel, { sender: this.webContents, senderFrame: { url } }, value),
      );
      await page.addInitScript(
        `(${runPreload})((require) => {${readFileSync(seen.webPreferences.preload, 'utf8')}\n})`,
      );
      await page.goto(ORIGIN);
    }
  }

  const electron = {
    app,
    ipcMain,
    BrowserWindow,
    dialog: { showErrorBox: (_title, message) => seen.errors.push(message) },
    Menu: { buildFromTemplate: (template) => template, setApplicationMenu() {} },
    powerMonitor: new EventEmitter(),
    powerSaveBlocker: { start: (type) => (seen.blocker = type) },
    protocol: {
      registerSchemesAsPrivileged() {},
      handle: (scheme, handler) => seen.handlers.set(`${scheme}:`, handler),
    },
    session: {
      defaultSession: {
        setPermissionRequestHandler: (handler) => (seen.askPermission = handler),
        setPermissionCheckHandler() {},
      },
    },
  };
  return { electron, seen };
}
