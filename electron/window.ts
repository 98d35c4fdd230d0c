import { BrowserWindow, ipcMain } from 'electron';
import { fileURLToPath } from 'node:url';
import type { Launch } from '../src/app/launch';
import { WindowSession } from '../src/app/window-session';
import { CHANNEL, HELLO } from './channel';
import { PAGE_URL } from './security';

export async function openWindow(launch: Launch): Promise<void> {
  const window = new BrowserWindow({
    title: 'Ringleader',
    width: 1280,
    height: 800,
    minWidth: 900,
    minHeight: 600,
    autoHideMenuBar: true,
    webPreferences: {
      preload: fileURLToPath(new URL(/* @vite-ignore */ 'preload.cjs', import.meta.url)),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
    },
  });
  const { webContents } = window;

  let session: WindowSession | undefined;
  ipcMain.on(CHANNEL, ({ sender, senderFrame }, json: unknown) => {
    if (
      sender !== webContents ||
      !senderFrame?.url.startsWith(PAGE_URL) ||
      typeof json !== 'string'
    )
      return;
    if (json !== HELLO) return void session?.receive(json);
    session?.close();
    session = new WindowSession(launch, (update) => webContents.send(CHANNEL, update));
  });
  window.on('close', () => session?.close());
  await window.loadURL(PAGE_URL);
}
