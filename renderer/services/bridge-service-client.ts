import { must } from '../../src/base/errors';
import type { LabStore } from '../bridge/lab-store.svelte';
import type { ServiceClient } from './service-client';

export function bridgeServiceClient(lab: LabStore): ServiceClient {
  return {
    get state() {
      return lab.snapshot;
    },
    get offline() {
      return !lab.connected;
    },
    labKey: () => Promise.resolve(must(lab.snapshot).labKey),
    request: (command) => lab.request(command),
  };
}
