export interface Finding {
  kind:
    | 'no-adapter'
    | 'multicast-blocked'
    | 'inbound-blocked'
    | 'unreachable'
    | 'no-connections'
    | 'shared-address'
    | 'stalled-link'
    | 'other-subnet'
    | 'wrong-version'
    | 'wrong-passphrase'
    | 'wrong-lab'
    | 'no-answer'
    | 'alone';
  /** Whether it is worth a warning. If not, the situation may be what the user wants. */
  serious: boolean;
  message: string;
  remedy: string;
}

/** A list in a sentence names at most this many items. */
export const MAX_NAMED = 6;

export function firewallAdvice({ port }: { port: number }): string {
  return `let Ringleader through the firewall, on UDP and TCP port ${port} and UDP port 5353`;
}
