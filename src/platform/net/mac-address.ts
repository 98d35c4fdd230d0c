/** Loopback and tunnels, and the adapters that VirtualBox, VMware and Docker make on their host. */
const NOT_HARDWARE = /^(00:00:00:00:00:00|0a:00:27:|00:50:56:c0:|02:42:)/;

export function isHardware(mac: string): boolean {
  return !NOT_HARDWARE.test(mac);
}
