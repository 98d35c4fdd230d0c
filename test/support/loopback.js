export const LOOPBACK_ADAPTER =
  { darwin: 'lo0', win32: 'Loopback Pseudo-Interface 1' }[process.platform] ?? 'lo';

/** Keeps a node that runs outside a test LAN away from every real adapter. */
export const ON_LOOPBACK = ['--no-mdns', '--interface', LOOPBACK_ADAPTER];
