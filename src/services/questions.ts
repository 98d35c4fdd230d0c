import type { Clock } from '../base/clock';
import type { Links } from '../membership/links';
import type { Peer, Roster } from '../membership/roster';
import type { Answer, AnswerAbout, Question } from '../protocol/frames';

const ANSWER_MS = 5000;
const MAX_OPEN_QUESTIONS = 2000;

/** Asks other nodes about themselves, apart from all election traffic. */
export class Questions {
  readonly #open = new Map<number, { peer: Peer; settle: (answer?: Answer) => void }>();
  #serial = 0;

  constructor(
    private readonly clock: Clock,
    roster: Roster,
    private readonly links: Links,
    answer: (question: Question) => Answer,
  ) {
    links.frames.on(({ peer, frame }) => {
      if (frame.type === 'question') {
        links.send(
          peer,
          { type: 'answer', serial: frame.serial, answer: answer(frame.question) },
          'bulk',
        );
      } else if (frame.type === 'answer') {
        const asked = this.#open.get(frame.serial);
        if (asked?.peer === peer) asked.settle(frame.answer);
      }
    });
    roster.left.on(({ peer }) => {
      for (const asked of this.#open.values()) if (asked.peer === peer) asked.settle();
    });
  }

  /** Resolves with nothing if the member dies or takes too long. */
  ask<Q extends Question>(peer: Peer, question: Q): Promise<AnswerAbout<Q['about']> | undefined> {
    if (this.#open.size >= MAX_OPEN_QUESTIONS) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const serial = ++this.#serial;
      const settle = (answer?: Answer) => {
        cancel();
        this.#open.delete(serial);
        resolve(answer?.about === question.about ? (answer as AnswerAbout<Q['about']>) : undefined);
      };
      const cancel = this.clock.after(ANSWER_MS, settle);
      this.#open.set(serial, { peer, settle });
      this.links.send(peer, { type: 'question', serial, question }, 'bulk');
    });
  }
}
