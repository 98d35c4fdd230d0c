import type { DesktopPort } from '../../src/api/desktop-channel';

const RECONNECT_MS = 1000;

/** Carries JSON requests and updates between the window and its node. */
export interface Bridge {
  open(receive: (json: string) => void, lost: () => void): void;
  send(json: string): void;
}

function overWebSocket(): Bridge {
  let socket: WebSocket | undefined;
  const open: Bridge['open'] = (receive, lost) => {
    socket = new WebSocket(`ws://${location.host}/node${location.search}`);
    socket.onmessage = ({ data }: MessageEvent<string>) => receive(data);
    socket.onclose = () => {
      lost();
      setTimeout(() => open(receive, lost), RECONNECT_MS);
    };
  };
  return { open, send: (json) => socket?.send(json) };
}

/** In Electron the preload script sets `window.ringleader`. A browser uses a WebSocket. */
export function openBridge(): Bridge {
  return (window as { ringleader?: DesktopPort }).ringleader ?? overWebSocket();
}
