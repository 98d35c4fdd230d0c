<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import { messageOf, UserError } from '../../src/base/errors';
  import { decodeText } from '../../src/base/json';
  import { notice } from './notice.svelte';

  interface Props {
    label: string;
    maxBytes: number;
    primary?: boolean;
    onopen: (text: string, name: string) => unknown;
  }

  const { label, maxBytes, primary = false, onopen }: Props = $props();
  let input: HTMLInputElement;

  async function open() {
    const file = input.files?.[0];
    input.value = '';
    if (!file) return;
    if (file.size > maxBytes)
      throw new UserError(
        `the file ${file.name} is larger than the limit of ${maxBytes / 2 ** 20} MB`,
      );
    const text = decodeText(new Uint8Array(await file.arrayBuffer()));
    try {
      await onopen(text, file.name);
    } catch (error) {
      throw new UserError(`the file ${file.name}: ${messageOf(error)}`);
    }
  }
</script>

<button class={{ primary }} onclick={() => input.click()}><FolderOpen />{label}</button>
<input bind:this={input} type="file" hidden onchange={() => notice.attempt(open)} />
