/** A PC gives itself such an address when no DHCP server answers it (RFC 3927). */
export function isLinkLocal(host: string): boolean {
  return host.startsWith('169.254.');
}
