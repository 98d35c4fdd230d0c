import type { Choice } from '../api/choice-contract';
import type { CommandOf } from '../api/contract';
import { UserError } from '../base/errors';
import { pairKey, type Id } from '../base/id';
import type { Random } from '../base/random';
import { algorithmNamed, paramsOf } from '../catalogue/built-ins';
import { pair } from '../catalogue/pairing';
import type { Selection, Settings } from '../protocol/settings';
import type { Script } from '../runtime/script';
import { joins, type Link, type Pair } from '../topology/overlay';
import { showsDrawing } from '../topology/plan';
import { requireTakesTable, survivesCuts } from '../topology/requirements';
import { ringTableProblem } from '../topology/ring-table';
import { algorithmOf } from './selection';
import { overridesOf, type View } from './view';

/** What a choice is made from. */
export interface ReducerContext {
  view: View;
  scripts: readonly Script[];
  random: Random;
}

/** Like `pair`, and takes the script along. One that is chosen by name is its latest version. */
export function select(
  present: Selection,
  wish: { algorithm?: string; overlay?: string },
  scripts: readonly Script[],
): Selection {
  const running = present.script ? [present.script] : [];
  const known = wish.algorithm === undefined ? running : [...scripts, ...running];
  const paired = pair(present, wish, known);
  return { ...paired, script: known.find(({ name }) => name === paired.algorithm) ?? null };
}

/** Cuts belong to one overlay, and to algorithms that can run on what is left of it. */
export function selecting(before: Settings, selection: Selection): Settings {
  const keepsCuts = selection.overlay === before.overlay && survivesCuts(algorithmOf(selection));
  return { ...before, ...selection, cuts: keepsCuts ? before.cuts : [] };
}

/** The settings as they are after a command. What makes no sense is refused with the reason. */
export function choose(menu: ReducerContext, choice: Choice): Settings {
  const { view } = menu;
  const { settings } = view;
  switch (choice.type) {
    case 'configure':
      return configure(menu, choice);
    case 'step':
      if (!settings.paused) throw new UserError('the lab is not paused; pause it first');
      return { ...settings, steps: settings.steps + 1 };
    case 'link':
      return draw(menu, [choice.a, choice.b], choice.weight);
    case 'unlink':
      return draw(menu, [choice.a, choice.b], null);
    case 'cut':
      return cut(view, [choice.a, choice.b]);
    case 'mend': {
      const cuts = settings.cuts.filter((other) => !joins(other, [choice.a, choice.b]));
      if (cuts.length === settings.cuts.length)
        throw new UserError(`the link ${choice.a}-${choice.b} is not cut`);
      return { ...settings, cuts };
    }
    case 'route':
      return route(settings, choice, menu.scripts);
  }
}

function configure(
  { view, scripts, random }: ReducerContext,
  choice: CommandOf<'configure'>,
): Settings {
  const { type, algorithm, overlay, params, ...plain } = choice;
  const before = view.settings;
  const settings = selecting(
    { ...before, ...plain },
    select(before, { algorithm, overlay }, scripts),
  );
  const chosen = algorithmOf(settings);

  if (params) {
    const overrides = { ...overridesOf(settings), ...params };
    settings.params = { ...before.params, [chosen.name]: paramsOf(chosen, overrides) };
  }
  if (plain.ringOrder === 'shuffled') settings.shuffleSeed = random.integer(0, 2 ** 31 - 1);
  // A first drawing starts from the links on the screen, not from loose nodes.
  const isFirstDrawing =
    settings.overlay === 'custom' && before.overlay !== 'custom' && before.edges.length === 0;
  if (plain.edges) requireDistinctLinks(plain.edges);
  else if (isFirstDrawing) settings.edges = view.planned.links;
  return settings;
}

function requireDistinctLinks(links: readonly Link[]): void {
  const seen = new Set<string>();
  for (const [a, b] of links) {
    requireTwoNodes([a, b]);
    if (seen.has(pairKey(a, b))) throw new UserError(`the link ${a}-${b} is listed twice`);
    seen.add(pairKey(a, b));
  }
}

function requireTwoNodes([a, b]: Pair): void {
  if (a === b) throw new UserError('a link needs two different nodes');
}

function requireEnds({ planned }: View, [a, b]: Pair): void {
  requireTwoNodes([a, b]);
  const stranger = [a, b].find((id: Id) => !planned.order.includes(id));
  if (stranger !== undefined) throw new UserError(`node ${stranger} is not in the overlay`);
}

function requireLink({ planned }: View, ends: Pair): void {
  if (!planned.links.some((link) => joins(link, ends)))
    throw new UserError(`there is no link ${ends.join('-')}`);
}

/** Adds, weighs or removes a link. Whatever the overlay was, it is a custom one afterwards. */
function draw(menu: ReducerContext, ends: Pair, weight: number | null): Settings {
  const { view } = menu;
  requireEnds(view, ends);
  if (weight === null) requireLink(view, ends);
  const { edges, cuts } = view.settings;
  const drawn = showsDrawing(view.settings) ? edges : view.planned.links;
  const added: Link[] = weight === null ? [] : [[...ends, weight]];
  const settings = configure(menu, { type: 'configure', overlay: 'custom' });
  return {
    ...route(settings, { algorithm: settings.algorithm, table: null }, menu.scripts),
    edges: [...drawn.filter((link) => !joins(link, ends)), ...added],
    cuts: cuts.filter((other) => !joins(other, ends)),
  };
}

function cut(view: View, ends: Pair): Settings {
  const { algorithm, settings } = view;
  requireEnds(view, ends);
  requireLink(view, ends);
  if (!survivesCuts(algorithm)) {
    throw new UserError(
      `${algorithm.name} needs every link of its ${algorithm.overlay} overlay; switch a node off or split the lab instead`,
    );
  }
  return { ...settings, cuts: [...settings.cuts.filter((other) => !joins(other, ends)), ends] };
}

function route(
  settings: Settings,
  { algorithm, table }: Omit<CommandOf<'route'>, 'type'>,
  scripts: readonly Script[],
): Settings {
  const traits = algorithmNamed(algorithm, scripts);
  const { name } = traits;
  const others = Object.entries(settings.routing).filter(([owner]) => owner !== name);
  if (table === null) return { ...settings, routing: Object.fromEntries(others) };
  requireTakesTable(traits);
  const ids = table.map(({ id }) => id);
  for (const [row, { id, neighbours }] of table.entries()) {
    if (ids.indexOf(id) !== row) throw new UserError(`node ${id} has two rows`);
    for (const neighbour of neighbours) {
      if (neighbour.id === id) throw new UserError(`node ${id} lists itself`);
      if (!ids.includes(neighbour.id))
        throw new UserError(`node ${id} lists ${neighbour.id}, which has no row`);
    }
  }
  const problem = ringTableProblem(traits, table);
  if (problem !== null) throw new UserError(problem);
  return { ...settings, routing: { ...Object.fromEntries(others), [name]: table } };
}
