<script lang="ts">
  import Copy from '@lucide/svelte/icons/copy';
  import FilePlus from '@lucide/svelte/icons/file-plus';
  import Save from '@lucide/svelte/icons/save';
  import Trash from '@lucide/svelte/icons/trash-2';
  import { messageOf } from '../../src/base/errors';
  import { capitalise, count, list, shorten } from '../../src/base/words';
  import { MAX_SOURCE_LENGTH, ScriptError, type ScriptFailure } from '../../src/runtime/script';
  import type { Lab } from '../bridge/lab.svelte';
  import { download } from '../components/download';
  import { notice } from '../components/notice.svelte';
  import OpenFile from '../components/OpenFile.svelte';
  import Question from '../components/Question.svelte';
  import Select from '../components/Select.svelte';
  import { Background } from '../work/background.svelte';
  import Code from './Code.svelte';
  import { builtInSource } from './readings';
  import { API, type Workbench } from './workbench.svelte';

  const { lab, workbench, label }: { lab: Lab; workbench: Workbench; label: string } = $props();

  /** A draft is read for errors when typing has paused for this long. */
  const PAUSE_MS = 600;
  const MAX_FILE_BYTES = 2 ** 20;

  const id = $props.id();
  const { drafts } = $derived(lab);
  const { library, trial } = $derived(workbench);
  const shelfOf = (one: string) => (one === API ? 'Reference' : library.shelfOf(one));
  const shelf = $derived(shelfOf(label));
  const digest = $derived(lab.snapshot?.scripts.find(({ name }) => name === label)?.digest);

  let code = $state<{ goToLine(number: number): void }>();
  let fetched = $state.raw<{ digest: string; source: string } | null>(null);
  /** What the user asked for, while the question about unsaved text is open. */
  let leaving = $state.raw<(() => void) | null>(null);
  let unreadable = $state.raw<ScriptFailure | null>(null);

  const source = $derived.by(() => {
    if (shelf === 'Drafts') return drafts.sources.get(label) ?? '';
    if (shelf !== 'The lab’s scripts') return builtInSource(label === API ? 'api' : label);
    return fetched && fetched.digest === digest ? fetched.source : '';
  });
  const fault = $derived(unreadable ?? (trial?.source === source ? workbench.failure : null));

  $effect(() => {
    const [name, version] = [label, digest];
    if (version === undefined) return;
    void notice.attempt(async () => {
      fetched = { digest: version, source: await lab.ask({ type: 'source', name }) };
    });
  });

  $effect(() => {
    unreadable = null;
    if (shelf !== 'Drafts') return;
    const [reader, text] = [new Background(lab), source];
    const timer = setTimeout(() => {
      library
        .read(text, reader)
        .then((reading) => (unreadable = reading?.fault ?? null))
        .catch((error: unknown) => (unreadable = { cause: messageOf(error) }));
    }, PAUSE_MS);
    return () => {
      clearTimeout(timer);
      reader.stop();
    };
  });

  function leave(action: () => void) {
    if (drafts.isAtRisk(label)) leaving = action;
    else action();
  }

  function goOn() {
    const action = leaving;
    leaving = null;
    if (action) void notice.attempt(action);
  }

  function saveAndGoOn() {
    download(label, source);
    goOn();
  }

  function write(text: string) {
    workbench.open(label);
    drafts.write(label, text);
  }
</script>

<div class="bar row wrap">
  <Select
    bare
    wide
    label="File"
    value={label}
    options={[...library.labels, API]}
    group={shelfOf}
    onchange={(chosen: string) => leave(() => workbench.open(chosen))}
  />
  <button onclick={() => leave(() => workbench.copy())}><FilePlus />New</button>
  <OpenFile
    label="Open"
    maxBytes={MAX_FILE_BYTES}
    onopen={(text: string, name: string) => leave(() => workbench.adopt(name, text))}
  />
  {#if label !== API}
    <button onclick={() => workbench.copy(label, source)}><Copy />Copy</button>
  {/if}
  {#if shelf === 'Drafts'}
    <button onclick={() => download(label, source)}><Save />Save as</button>
    <button class="delete" popovertarget={id} aria-label="Delete" title="Delete"><Trash /></button>
    <div {id} popover="auto">
      <button popovertarget={id} onclick={() => drafts.write(label, null)}>
        Delete {label} for good
      </button>
    </div>
  {/if}
</div>

{#key label}
  <Code bind:this={code} {label} {source} {fault} readonly={shelf !== 'Drafts'} onchange={write} />
{/key}

<footer class="row hint" aria-live="polite">
  {#if drafts.trouble !== null}
    <p class="caution">Not saved: {drafts.trouble}. Save as gives you a copy.</p>
  {:else if fault}
    {const { line } = $derived(fault)}
    <p class="caution">{capitalise(new ScriptError(fault).message)}</p>
    {#if line !== undefined}
      <button onclick={() => code?.goToLine(line)}>Go to line {line}</button>
    {/if}
  {:else if shelf === 'Drafts'}
    <p aria-busy={!drafts.saved}>Saved as you type, in {drafts.folder}</p>
  {:else}
    <p>{label === API ? 'All that a script can use.' : 'To change this, click Copy.'}</p>
  {/if}
</footer>
{#if drafts.skipped.size > 0}
  <p class="skipped hint">
    Not opened: {shorten(list([...drafts.skipped]), 120)}. The Editor opens only the latest drafts,
    of at most {count(MAX_SOURCE_LENGTH, 'character')} each.
  </p>
{/if}

{#if leaving}
  <Question
    title="{label} is not saved"
    answers={[
      { label: 'Stay here', action: () => (leaving = null) },
      { label: 'Leave it unsaved', action: goOn },
      { label: 'Save a copy', primary: true, action: saveAndGoOn },
    ]}
    oncancel={() => (leaving = null)}
  >
    <p>Its latest text is only in this window, and is lost when the window closes.</p>
    <p class="hint">{drafts.trouble}</p>
  </Question>
{/if}

<style>
  .bar {
    padding: var(--gap-2) var(--gap-4);
    border-bottom: 1px solid var(--rule);
  }
  .bar > :global(.wide) {
    flex: 1 1 7rem;
  }
  .bar > :global(button) {
    flex: none;
  }
  .delete {
    anchor-name: --delete;
  }
  [popover] {
    position-anchor: --delete;
    position-area: bottom span-left;
  }
  footer {
    min-height: 2.3rem;
    padding: var(--gap-1) var(--gap-4);
    border-top: 1px solid var(--rule);
  }
  footer p {
    flex: 1;
    overflow-wrap: anywhere;
  }
  footer button {
    min-height: 0;
  }
  .skipped {
    padding: 0 var(--gap-4) var(--gap-1);
    overflow-wrap: anywhere;
  }
  .caution {
    color: var(--caution);
    font-weight: 600;
  }
  @media (width < 1000px) {
    .bar :global(button:not(.delete) svg) {
      display: none;
    }
  }
</style>
