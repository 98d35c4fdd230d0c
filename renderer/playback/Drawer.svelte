<script lang="ts">
  import type { Snippet } from 'svelte';
  import { readStored, writeStored } from '../components/browser-storage';

  interface Props {
    label: string;
    /** The preferred height of the contents, in pixels. Used until the user resizes the drawer. */
    wanted: number;
    /** How many pixels more it could take from the picture. */
    spare: number;
    children: Snippet;
  }

  const { label, wanted, spare, children }: Props = $props();

  const STORAGE_KEY = 'drawer-share';
  const MIN_PX = 80;
  const KEY_STEP_PX = 24;

  const id = $props.id();
  /** The user's height as a fraction of the window's, so that it also suits another screen. */
  let fraction = $state(stored());
  let height = $state(0);
  /** The pointer's y plus the height, which stays constant during a drag. */
  let dragOrigin: number | null = null;
  const largest = $derived(Math.max(MIN_PX, Math.round(height + spare)));

  function stored(): number | null {
    const value = readStored<number>('localStorage', STORAGE_KEY, 0);
    return value > 0 && value <= 1 ? value : null;
  }

  /** Null goes back to the automatic height. */
  function resize(pixels: number | null) {
    fraction = pixels === null ? null : Math.min(largest, Math.max(MIN_PX, pixels)) / innerHeight;
    writeStored('localStorage', STORAGE_KEY, fraction);
  }

  function onkeydown(event: KeyboardEvent) {
    const from = fraction === null ? height : Math.min(largest, fraction * innerHeight);
    const target = {
      ArrowUp: from + KEY_STEP_PX,
      ArrowDown: from - KEY_STEP_PX,
      Home: MIN_PX,
      End: largest,
      Enter: null,
    }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    resize(target);
  }

  function onpointerdown(event: PointerEvent & { currentTarget: HTMLElement }) {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    dragOrigin = event.clientY + height;
  }
</script>

<!-- A separator that takes the focus is a control in ARIA, but Svelte does not know that. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions -->
<div
  role="separator"
  tabindex="0"
  aria-label="Drawer height"
  aria-controls={id}
  aria-valuemin={MIN_PX}
  aria-valuemax={largest}
  aria-valuenow={height}
  title="Drag to resize. Double-click for the automatic size."
  {onkeydown}
  {onpointerdown}
  onpointermove={({ clientY }) => dragOrigin !== null && resize(dragOrigin - clientY)}
  onlostpointercapture={() => (dragOrigin = null)}
  ondblclick={() => resize(null)}
></div>
<!-- It scrolls, so the keyboard has to be able to reach it. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex -->
<section
  {id}
  aria-label={label}
  tabindex="0"
  style:height={fraction === null
    ? `clamp(var(--drawer-height, 36vh), ${wanted}px + 2 * var(--gap-1), 62vh)`
    : `${fraction * 100}vh`}
  style:min-height="{MIN_PX}px"
  bind:offsetHeight={height}
>
  {@render children()}
</section>

<style>
  div {
    display: grid;
    flex: none;
    place-content: center;
    height: 10px;
    border-top: 1px solid var(--rule);
    outline-offset: -2px;
    cursor: row-resize;
    touch-action: none;
    user-select: none;
  }
  div::after {
    content: '';
    width: 3rem;
    height: 4px;
    border-radius: 2px;
    background: var(--link);
  }
  div:hover::after {
    background: var(--accent);
  }
  section {
    padding: var(--gap-1) var(--gap-4);
    overflow-y: auto;
    outline-offset: -2px;
  }
</style>
