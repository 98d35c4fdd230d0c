import { must } from '../base/errors';
import type { Id } from '../base/id';
import type { Scenario } from '../scenario/scenario';
import { isFault, type Move } from '../scenario/schedule';
import { journalFor, outcomeOf, traceOf, type Simulated } from '../simulator/outcome';
import type { Overlay } from '../topology/overlay';
import { Budget } from './budget';
import type { Terrain } from './fault-state';
import { Model, type State, type Witness } from './model';
import { following, playOut } from './playout';
import { Behaviour, type Item, type Reaction } from './transition-cache';

function pictureOf({ world }: Terrain): Overlay {
  return { ...world.wiring, links: world.live.links };
}

/** Takes a run down. Each move takes a millisecond, and a timer as long as it has left. */
class Recorder implements Witness {
  now = 0;
  readonly journal = journalFor(() => this.now);
  readonly byType = new Map<string, number>();
  readonly marks = new Map<Id, Id[]>();
  readonly initiators: Id[] = [];

  moved(move: Move, before: State): void {
    const { journal } = this;
    this.now += move.timer ? Math.min(...before.timers.map(({ leftMs }) => leftMs)) : 1;
    if (move.crash !== undefined) journal.add({ kind: 'crash', node: move.crash });
    if (move.restart !== undefined) journal.add({ kind: 'restart', node: move.restart });
    if (isFault(move))
      journal.add({
        kind: 'overlay',
        overlay: pictureOf(before.terrain.after(move)),
        afresh: false,
      });
  }

  reacted(node: Id, { input }: Item, { step, sends }: Reaction): void {
    const { journal } = this;
    if (input) journal.input(node, input);
    else this.marks.set(node, []);
    if (input?.kind === 'start') this.initiators.push(node);
    if (!step) return;
    for (const { to, item } of sends) {
      if (item.input?.kind !== 'receive') continue;
      const { ref, message } = item.input;
      journal.send(node, to, ref, message);
      if (to !== node) this.byType.set(message.type, (this.byType.get(message.type) ?? 0) + 1);
    }
    for (const action of step.actions) {
      if (action.kind === 'decide') journal.add({ node, kind: 'decide', leader: action.id });
      if (action.kind === 'log') journal.add({ node, ...action });
      if (action.kind !== 'mark') continue;
      journal.add({ node, kind: 'mark', id: action.id });
      must(this.marks.get(node)).push(action.id);
    }
    journal.state(node, JSON.parse(step.memory.state), input === null);
  }
}

/** Simulates a scenario that has a schedule, and judges the run as the checker does. */
export function replay(scenario: Scenario): Simulated {
  const { algorithm, initiators, overlay, down, seed } = scenario;
  const recorder = new Recorder();
  const model = new Model(scenario, new Behaviour(algorithm, 'auditing', new Budget()), recorder);
  const starters = initiators === 'all' ? overlay.order : initiators === 'random' ? [] : initiators;
  for (const node of down) recorder.journal.add({ kind: 'crash', node });

  const schedule = [...starters.map((start) => ({ start })), ...(scenario.schedule ?? [])];
  const { state, breach, endless } = playOut(model, following(model, schedule));
  const living = state.terrain.world.live.order.map((id) => ({
    id,
    leader: model.local(state, id)?.leader ?? null,
    marks: recorder.marks.get(id) ?? [],
  }));
  const outcome = {
    ...outcomeOf(living, recorder.byType, recorder.now, seed),
    ...(breach && (endless || breach.property === 'fault') && { stopped: breach.message }),
    ...(breach && { violation: { property: breach.property, message: breach.message } }),
  };
  return {
    outcome,
    initiators: recorder.initiators,
    trace: traceOf(scenario, overlay, recorder.journal, outcome),
  };
}
