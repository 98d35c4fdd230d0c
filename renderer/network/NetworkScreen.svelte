<script lang="ts">
  import KeyRound from '@lucide/svelte/icons/key-round';
  import RefreshCw from '@lucide/svelte/icons/refresh-cw';
  import type { Snapshot } from '../../src/api/contract';
  import { count, nodes } from '../../src/base/words';
  import type { NearbyLab } from '../../src/diagnosis/network';
  import type { LabStore } from '../bridge/lab-store.svelte';
  import Banner from '../components/Banner.svelte';
  import Screen from '../components/Screen.svelte';
  import Address from './Address.svelte';
  import ContactForm from './ContactForm.svelte';
  import JoinForm from './JoinForm.svelte';

  const { lab, snapshot }: { lab: LabStore; snapshot: Snapshot } = $props();

  const DISCOVERY = {
    off: 'Switched off',
    nothing: 'Finds nothing',
    itself: 'Finds only this PC',
    others: 'Finds other PCs',
  };
  const INBOUND = { open: 'Open', blocked: 'Blocked', untried: 'Not yet tried by another PC' };

  let form = $state<{ switchTo(lab: NearbyLab): void }>();
  const { network, status, locals } = $derived(snapshot);
  const others = $derived(
    status.members.filter((id) => id !== status.id && !locals.includes(id)).length,
  );
  const relayed = $derived(network.relayed ?? []);
  const relaysFor = $derived(network.relaysFor ?? []);
  const relays = $derived([...new Set(relayed.map(({ through }) => through))]);
  const reachedThrough = (relay: number) =>
    relayed.filter(({ through }) => through === relay).map(({ id }) => id);
  const headline = $derived.by(() => {
    // A firewall alone keeps no node out: the others are reached by dialling, or through a relay.
    const trouble = network.findings.filter(
      ({ kind }) => kind !== 'inbound-blocked' || others === 0,
    );
    if (trouble.some(({ serious }) => serious)) return 'Some nodes cannot connect.';
    if (others > 0) return `This PC is connected to ${count(others, 'other node')}.`;
    return network.findings.length > 0 ? 'No other PC is connected.' : 'Looking for other PCs…';
  });
</script>

<Screen>
  <div class="report stack">
    <div class="row">
      <p class="headline" role="status">{headline}</p>
      <button onclick={() => lab.send({ type: 'search' })}><RefreshCw />Look again</button>
    </div>
    {#each network.findings as { kind, serious, message, remedy } (kind)}
      <Banner {serious}>
        <div class="stack tight">
          <strong>{message}</strong>
          <p class="remedy">{remedy}</p>
        </div>
      </Banner>
    {/each}

    <section class="stack tight">
      <h2>This PC</h2>
      <table aria-label="This PC">
        <tbody>
          {#each network.adapters as { name, address }, index (index)}
            <tr>
              <th scope="row">Adapter {name}</th><td>
                <Address address="{address}:{network.port}" />
              </td>
            </tr>
          {:else}
            <tr><th scope="row">Adapters</th><td>None is in use</td></tr>
            <tr>
              <th scope="row">For nodes on this PC</th><td>
                <Address address="127.0.0.1:{network.port}" />
              </td>
            </tr>
          {/each}
          <tr>
            <th scope="row">Port {network.port}</th><td>{INBOUND[network.inbound ?? 'untried']}</td>
          </tr>
          <tr><th scope="row">Discovery by mDNS</th><td>{DISCOVERY[network.discovery]}</td></tr>
        </tbody>
      </table>
    </section>

    {#if relays.length > 0 || relaysFor.length > 0}
      <section class="stack tight">
        <h2>Relays</h2>
        <p class="hint">
          A relay forwards the traffic between two PCs that cannot connect directly.
        </p>
        <table aria-label="Relays">
          <tbody>
            {#if relaysFor.length > 0}
              <tr>
                <th scope="row">Through this node</th><td>Traffic from {nodes(relaysFor)}</td>
              </tr>
            {/if}
            {#each relays as relay (relay)}
              <tr>
                <th scope="row">Through node {relay}</th><td>
                  This node reaches {nodes(reachedThrough(relay))}
                </td>
              </tr>
            {/each}
          </tbody>
        </table>
      </section>
    {/if}

    <section class="stack tight">
      <h2>Other labs nearby</h2>
      {#if network.labs.length === 0}
        <p class="hint">
          {network.discovery === 'off' ? 'Discovery is switched off.' : 'None found.'}
        </p>
      {:else}
        <table aria-label="Other labs nearby">
          <tbody>
            {#each network.labs as nearby, index (index)}
              <tr>
                <th scope="row">{nearby.name}</th>
                <td>
                  <span class="row">
                    {count(nearby.pcs, 'PC')}
                    {#if nearby.sealed}<KeyRound />with a passphrase{/if}
                  </span>
                </td>
                <td class="number">
                  <button
                    class="small"
                    aria-label="Switch to {nearby.name}"
                    onclick={() => form?.switchTo(nearby)}
                  >
                    Switch
                  </button>
                </td>
              </tr>
            {/each}
          </tbody>
        </table>
      {/if}
    </section>
  </div>

  {#snippet side()}
    <JoinForm bind:this={form} {lab} {snapshot} />
    <hr />
    <ContactForm {lab} contacts={network.contacts} />
  {/snippet}
</Screen>

<style>
  .report {
    padding: var(--gap-2) var(--gap-4) var(--gap-4);
    overflow-y: auto;
  }
  .headline {
    flex: 1;
    font-size: var(--large);
    font-weight: 550;
  }
  .remedy {
    color: var(--ink);
  }
  section {
    padding: var(--gap-3);
    border: 1px solid var(--rule);
    border-radius: var(--round);
    background: var(--surface);
  }
  table {
    font-size: 1rem;
  }
  th {
    width: 34%;
    font-weight: 400;
  }
  th,
  td {
    padding-inline: 0;
  }
  tr:last-child > * {
    border: 0;
  }
  hr {
    margin: var(--gap-2) 0;
    border: 0;
    border-top: 1px solid var(--rule);
  }
</style>
