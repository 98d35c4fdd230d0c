// A node of node-discover with its default timing, which prints what it believes.
import Discover from 'node-discover';

// Its own broadcast address needs a router.
const discover = new Discover({ broadcast: process.argv[2] });
const id = discover.broadcast.instanceUuid;
const printed = new Map();

function printIfNew(event, fields) {
  const line = JSON.stringify({ event, ...fields });
  if (printed.get(event) !== line) console.log(line);
  printed.set(event, line);
}

function report() {
  const nodes = [{ ...discover.me, id }, ...Object.values(discover.nodes)];
  const masters = nodes.filter(({ isMaster }) => isMaster);
  printIfNew('members', { ids: nodes.map((node) => node.id) });
  printIfNew('leader', { leader: masters.length === 1 ? masters[0].id : null });
}

printIfNew('ready', { id });
for (const event of ['helloReceived', 'removed', 'promotion', 'demotion'])
  discover.on(event, report);
// It reports a send that failed for want of a cable, and goes on.
discover.on('error', console.error);
