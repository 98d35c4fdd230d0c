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

/** Shows the window in a page of Chromium. */
async function loadInto(page, url, { session, preload }, toMain) {
  await page.context().route(`${ORIGIN}/**`, async (route) => {
    const request = new Request(new URL(new URL(route.request().url()).pathname, url));
    const response = await session.handlers.get(new URL(url).protocol)(request);
    const body = Buffer.from(await response.arrayBuffer());
    await route.fulfill({
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body,
    });
  });
  await page.exposeFunction('toMain', toMain);
  await page.addInitScript(`(${runPreload})((require) => {${readFileSync(preload, 'utf8')}\n})`);
  await page.goto(ORIGIN);
}

/**
 * Enough of the `electron` module for the shell. Its window is a page in Chromium, if given.
 * `load` stands in for the loading of the page, and `sessionData` for the default profile's folder.
 */
export function standInForElectron(page, { load, sessionData = '/nonexistent' } = {}) {
  const seen = { errors: [], rpc: [], sessions: [] };
  const app = Object.assign(new EventEmitter(), {
    whenReady: async () => undefined,
    getPath: (name) => ({ sessionData })[name],
    quit: () => app.emit('will-quit', { preventDefault() {} }),
    exit(status) {
      seen.exitStatus = status;
      app.emit('quit', {}, status);
    },
  });
  const ipcMain = new EventEmitter();

  /** It starts with Electron's defaults. The storage path is null for a profile in memory. */
  function sessionAt(storagePath) {
    const known = seen.sessions.find((one) => one.storagePath === storagePath);
    if (known) return known;
    const session = {
      storagePath,
      spellChecker: { enabled: true, languages: ['en-US'] },
      handlers: new Map(),
      protocol: { handle: (scheme, handler) => session.handlers.set(`${scheme}:`, handler) },
      setPermissionRequestHandler: (handler) => (seen.askPermission = handler),
      setPermissionCheckHandler() {},
      setSpellCheckerEnabled: (enabled) => (session.spellChecker.enabled = enabled),
      setSpellCheckerLanguages: (languages) => (session.spellChecker.languages = languages),
    };
    seen.sessions.push(session);
    app.emit('session-created', session);
    return session;
  }

  class BrowserWindow extends EventEmitter {
    #destroyed = false;
    webContents = Object.assign(new EventEmitter(), {
      setWindowOpenHandler: (handler) => (seen.openWindow = handler),
      isDestroyed: () => this.#destroyed,
      send: (...message) => {
        if (this.#destroyed) throw new TypeError('Object has been destroyed');
        this.emit('to-page', ...message);
        void page?.evaluate((args) => window.fromMain(...args), message).catch(() => undefined);
      },
    });

    constructor({ webPreferences }) {
      super();
      const session = webPreferences.session ?? sessionAt(sessionData);
      Object.assign(seen, { window: this, webPreferences: { ...webPreferences, session } });
      app.emit('web-contents-created', {}, this.webContents);
      app.emit('browser-window-created', {}, this);
    }

    isDestroyed() {
      return this.#destroyed;
    }

    close() {
      this.emit('close');
      this.#destroyed = true;
      this.emit('closed');
      app.emit('window-all-closed');
    }

    async loadURL(url) {
      const toMain = (channel, value) =>
        ipcMain.emit(channel, { sender: this.webContents, senderFrame: { url } }, value);
      await (page ? loadInto(page, url, seen.webPreferences, toMain) : load?.(this, toMain));
    }
  }

  const electron = {
    app,
    ipcMain,
    BrowserWindow,
    dialog: {
      showErrorBox: (_title, message) => seen.errors.push(message),
      showMessageBoxSync(_window, { message, buttons }) {
        seen.rpc.push(message);
        return buttons.indexOf(seen.answer);
      },
    },
    Menu: {
      buildFromTemplate: (template) => template,
      setApplicationMenu: (menu) => (seen.menu = menu),
    },
    powerMonitor: new EventEmitter(),
    powerSaveBlocker: { start: (type) => (seen.blocker = type) },
    protocol: {
      registerSchemesAsPrivileged() {},
      handle: (...args) => sessionAt(sessionData).protocol.handle(...args),
    },
    session: {
      get defaultSession() {
        return sessionAt(sessionData);
      },
      fromPath: sessionAt,
      fromPartition: () => sessionAt(null),
    },
  };
  return { electron, seen };
}
