<script lang="ts">
  const {
    label,
    checked,
    onchange,
  }: { label: string; checked: boolean; onchange: (checked: boolean) => void } = $props();

  function toggle({ currentTarget: box }: { currentTarget: HTMLInputElement }) {
    // Keep the old value on screen until the parent accepts the new one.
    box.checked = checked;
    onchange(!checked);
  }
</script>

<label class="row">
  <input type="checkbox" {checked} onchange={toggle} />
  {label}
</label>
