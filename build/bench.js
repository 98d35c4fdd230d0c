// `npm run bench`: installs what the benchmark needs, and runs it.
import { installWithApt, setUp } from './set-up.js';

setUp();
const { lacking } = await import('../test/support/machine.js');
installWithApt(lacking({ ip: 'iproute2', nft: 'nftables', etcd: 'etcd-server' }));
await import('../test/bench/main.js');
