<script lang="ts">
  const {
    label,
    checked,
    onchange,
  }: { label: string; checked: boolean; onchange: (checked: boolean) => void } = $props();

  function toggle({ currentTarget: box }: { currentTarget: HTMLInputElement }) {
    // It shows what is in force, which a refused choice never comes to be.
    box.checked = checked;
    onchange(!checked);
  }
</script>

<label class="row">
  <input type="checkbox" {checked} onchange={toggle} />
  {label}
</label>
