import '../no-eval';
import { carryOut, noSandbox, type Order } from '../../src/work/orders';

onmessage = ({ data: order }: MessageEvent<Order>) =>
  void carryOut(order, { open: noSandbox, now: () => performance.now() }, (bulletin) =>
    postMessage(bulletin),
  );
