import { untrack } from 'svelte';
import { messageOf } from '../../src/base/errors';
import { inconclusive, type Verdict } from '../../src/model/trace-verdict';
import type { LabStore } from '../bridge/lab-store.svelte';
import { poll } from './polling';

const GAP_MS = 2000;

/** The verdict on an experiment, as it goes. Make it during a component's initialisation. */
export class LiveVerdict {
  current = $state.raw<Verdict | null>(null);

  constructor(lab: LabStore, experiment: string) {
    $effect(() =>
      poll(
        GAP_MS,
        () => untrack(() => lab.request({ type: 'verdict', experiment })),
        (verdict) => (this.current = verdict),
        (error) => (this.current = inconclusive(messageOf(error))),
      ),
    );
  }
}
