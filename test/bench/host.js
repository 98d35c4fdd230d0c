import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';

const LAST_WORDS_LENGTH = 500;

/** With this variable set, Node 20 parses every certificate before it starts a program. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** One PC, the contender's process on it, and what that process last said that it believes. */
export class Host extends EventEmitter {
  /** How often it dropped a member, and how often it stopped naming the leader that it had. */
  upsets = { evictions: 0, leaderChanges: 0 };
  #child;
  #closed;

  constructor(contender, pc, command) {
    super();
    Object.assign(this, { contender, pc, command });
  }

  get pid() {
    return this.#child.pid;
  }

  start() {
    Object.assign(this, { id: undefined, leader: null, members: [] });
    const [program, ...args] = [...this.pc.prefix, ...this.command];
    const child = (this.#child = spawn(program, args, { env: ENVIRONMENT }));
    this.#closed = once(child, 'close');
    createInterface({ input: child[this.contender.output] }).on('line', (line) => this.#hear(line));

    let lastWords = '';
    child.stdout.resume();
    child.stderr.on('data', (text) => (lastWords = (lastWords + text).slice(-LAST_WORDS_LENGTH)));
    child.on('close', (status, signal) => {
      if (signal === 'SIGKILL') return;
      throw new Error(`${this.contender.name} ended with ${signal ?? status}: ${lastWords}`);
    });
  }

  type(line) {
    this.#child.stdin.write(`${line}\n`);
  }

  signal(name) {
    this.#child.kill(name);
  }

  async kill() {
    this.#child?.kill('SIGKILL');
    await this.#closed;
  }

  #hear(line) {
    this.emit('line', line);
    const news = this.contender.read(line);
    if (!news) return;
    const { leader = this.leader, members = this.members } = news;
    if (this.leader !== null && leader !== this.leader) this.upsets.leaderChanges++;
    this.upsets.evictions += this.members.filter((id) => !members.includes(id)).length;
    Object.assign(this, news);
    this.emit('news', news);
  }
}
