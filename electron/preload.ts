import { contextBridge, ipcRenderer } from 'electron';
import { CHANNEL, HELLO, type DesktopPort } from '../src/api/desktop-channel';

const port: DesktopPort = {
  open(receive) {
    ipcRenderer.on(CHANNEL, (_event, json: string) => receive(json));
    ipcRenderer.send(CHANNEL, HELLO);
  },
  send: (json) => ipcRenderer.send(CHANNEL, json),
};

contextBridge.exposeInMainWorld('ringleader', port);
