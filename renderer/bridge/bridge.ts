import type { DesktopPort } from '../../src/api/desktop-channel';

const RECONNECT_MS = 1000;

/** Carries the contract's JSON between the window and its node. */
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

/** The desktop shell's preload script leaves its port on the window. A browser has none. */
export function openBridge(): Bridge {
  const desktop = (window as { ringleader?: DesktopPort }).ringleader;
  return desktop
    ? { open: (receive) => desktop.open(receive), send: (json) => desktop.send(json) }
    : overWebSocket();
}
