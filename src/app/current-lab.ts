import { Conflict, Unavailable } from '../base/errors';
import { SerialQueue } from '../base/serial-queue';
import type { Options } from '../config/options';
import { labKeyOf, type Credentials } from '../platform/net/envelope';
import { LabSession } from './lab-session';
import type { Pc } from './pc';

/** Holds the session of the lab that the application is in, and moves it to another lab. */
export class CurrentLab {
  /** Whatever starts or stops a node goes through this queue. */
  readonly queue = new SerialQueue();
  moving = false;
  #session: LabSession | undefined;

  constructor(private readonly pc: Pc) {}

  get started(): boolean {
    return this.#session !== undefined;
  }

  get session(): LabSession {
    if (!this.#session) throw new Unavailable('the node has not started yet');
    return this.#session;
  }

  get nodes() {
    return this.#session?.nodes ?? [];
  }

  get key(): string {
    return labKeyOf(this.session.lab);
  }

  requireKey(key: string): void {
    const { name } = this.session.lab;
    if (key !== this.key)
      throw new Conflict(`this PC has moved to another lab, "${name}", so nothing was done`);
  }

  async enter(lab: Credentials, options: Options): Promise<void> {
    this.#session = await LabSession.begin(this.pc, options, lab);
  }

  /** Keeps the port and the number of nodes. If the move fails, it returns to the former lab. */
  async move(next: Credentials, options: Options, entered: () => void): Promise<void> {
    const { lab: former, locals, main } = this.session;
    const { port } = main.sockets;
    const restartIn = async (lab: Credentials) => {
      await this.session.end();
      await this.enter(lab, { ...options, port });
      entered();
      await this.session.addLocals(locals.length);
    };
    this.moving = true;
    try {
      await restartIn(next);
    } catch (error) {
      await restartIn(former);
      throw error;
    } finally {
      this.moving = false;
    }
  }
}
