// A LAN of network namespaces: a switch, and a PC on each port. Nothing in it has a way out.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { findProgram, UNSHARE } from './machine.js';

const IP = findProgram('ip');

class Namespace {
  /** A process that waits on its input holds the namespace, which so ends when we do. */
  static async open(parent) {
    const command = [
      ...(parent?.prefix ?? []),
      'unshare',
      ...(parent ? ['--net'] : UNSHARE),
      'sh',
      '-c',
      'echo; exec cat',
    ];
    const holder = spawn(command[0], command.slice(1), { stdio: ['pipe', 'pipe', 'inherit'] });
    await once(holder.stdout, 'data');
    return new Namespace(holder);
  }

  constructor(holder) {
    this.holder = holder;
    const user = UNSHARE.length > 1 ? ['--user', '--preserve-credentials'] : [];
    /** Put before a command, this runs it inside. */
    this.prefix = ['nsenter', '--target', String(holder.pid), ...user, '--net'];
  }

  run(command, input) {
    return execFileSync(this.prefix[0], [...this.prefix.slice(1), ...command], {
      input,
      encoding: 'utf8',
    });
  }

  ip(...lines) {
    return this.run([IP, '-batch', '-'], lines.join('\n'));
  }

  /** Drops the incoming packets that match an nftables rule. */
  dropIncoming(match) {
    this.run(
      [findProgram('nft'), '-f', '-'],
      `table inet test {\nchain incoming {\ntype filter hook input priority 0\niifname != "lo" ${match} drop\n}\n}\n`,
    );
  }

  /** As Windows has it for a user who is no administrator: only answers get in. */
  raiseFirewall() {
    this.dropIncoming('ct state != established');
  }

  allowIncoming() {
    this.run([findProgram('nft'), 'delete', 'table', 'inet', 'test']);
  }

  /** An adapter that leads nowhere, as Docker and VirtualBox make them. */
  addAdapter(name, address) {
    this.ip(
      `link add ${name} type veth peer name ${name}-far`,
      `address add ${address} dev ${name}`,
      `link set ${name} addrgenmode none up`,
      `link set ${name}-far addrgenmode none up`,
    );
  }
}

export class TestLan {
  #namespaces = [];

  static async open() {
    const lan = new TestLan();
    lan.switch = await lan.#namespace();
    lan.switch.ip('link add switch type bridge mcast_snooping 0', 'link set switch up');
    return lan;
  }

  async #namespace() {
    const namespace = await Namespace.open(this.switch);
    this.#namespaces.push(namespace);
    return namespace;
  }

  /** A PC with no adapter but loopback. */
  async offlinePc() {
    const pc = await this.#namespace();
    pc.ip('link set lo up');
    return pc;
  }

  /** A PC whose address ends in `number`. There is no router. */
  async pc(number, { network = '198.18.0', prepare = () => undefined } = {}) {
    const pc = await this.offlinePc();
    prepare(pc);
    const port = `port${number}`;
    const address = `${network}.${number}`;
    this.switch.ip(
      `link add ${port} type veth peer name eth0 netns ${pc.holder.pid}`,
      `link set ${port} master switch up`,
    );
    pc.ip(`address add ${address}/16 dev eth0`, 'link set eth0 addrgenmode none up');
    return Object.assign(pc, {
      address,
      renumber: (next) => pc.ip('address flush dev eth0', `address add ${next}/16 dev eth0`),
      /** The switch then drops larger packets, and tells nobody. */
      setPortMtu: (bytes) => this.switch.ip(`link set ${port} mtu ${bytes}`),
      unplug: () => this.switch.ip(`link set ${port} down`),
      blackHole: () => this.switch.ip(`link set ${port} nomaster`),
      plugIn: () => this.switch.ip(`link set ${port} master switch up`),
    });
  }

  close() {
    for (const { holder } of this.#namespaces) holder.kill();
  }
}
