import { BrowserWindow, dialog, ipcMain, Menu, type Session } from 'electron';
import { fileURLToPath } from 'node:url';
import { CHANNEL, HELLO } from '../src/api/desktop-channel';
import { errorCode } from '../src/base/errors';
import type { NodeThread } from './node-thread';
import { PAGE_URL, servePages } from './security';

/** On macOS the shortcuts come from the menus: Cmd+W from File, and Cmd+M from Window. */
function setMenu(): void {
  const roles = ['fileMenu', 'editMenu', 'viewMenu'] as const;
  const all =
    process.platform === 'darwin' ? (['appMenu', ...roles, 'windowMenu'] as const) : roles;
  Menu.setApplicationMenu(Menu.buildFromTemplate(all.map((role) => ({ role }))));
}

/** A browser asks this by itself. Electron would keep the window open without saying why. */
function mayDiscardText(window: BrowserWindow): boolean {
  const choice = dialog.showMessageBoxSync(window, {
    type: 'question',
    message: 'Some text is not saved. Leave anyway?',
    buttons: ['Stay', 'Leave'],
    defaultId: 0,
    cancelId: 0,
  });
  return choice === 1;
}

/** `onLogOff` is called when Windows logs the user off, or shuts down. */
export async function openWindow(
  node: NodeThread,
  session: Session,
  onLogOff: () => void,
): Promise<void> {
  setMenu();
  servePages(session);
  const window = new BrowserWindow({
    title: 'Ringleader',
    width: 1280,
    height: 800,
    minWidth: 900,
    minHeight: 600,
    autoHideMenuBar: true,
    webPreferences: {
      session,
      preload: fileURLToPath(new URL(/* @vite-ignore */ 'preload.cjs', import.meta.url)),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  const { webContents } = window;
  window.on('session-end', onLogOff);
  webContents.on('will-prevent-unload', (event) => {
    if (mayDiscardText(window)) event.preventDefault();
  });

  ipcMain.on(CHANNEL, ({ sender, senderFrame }, json: unknown) => {
    if (sender === webContents && senderFrame?.url.startsWith(PAGE_URL) && typeof json === 'string')
      node.post(json === HELLO ? { type: 'open-session' } : { type: 'request', json });
  });
  node.updates.on((json) => {
    if (!webContents.isDestroyed()) webContents.send(CHANNEL, json);
  });
  // The page has missed updates, so it needs a new session.
  node.overflowed.on(() => {
    if (!webContents.isDestroyed()) webContents.reload();
  });

  const state = { closing: false };
  window.on('close', () => (state.closing = true));
  try {
    await window.loadURL(PAGE_URL);
  } catch (error) {
    // Closing or reloading the window interrupts the load, and that is no failure.
    if (!state.closing && !window.isDestroyed() && errorCode(error) !== 'ERR_ABORTED') throw error;
  }
}
