import type { Choice } from '../api/choice-contract';
import type { CommandOf } from '../api/contract';
import { UserError } from '../base/errors';
import { pairKey } from '../base/id';
import type { Random } from '../base/random';
import { algorithmNamed, paramsOf } from '../catalogue/built-ins';
import type { Settings } from '../protocol/settings';
import type { Script } from '../runtime/script';
import { joins, type Link, type Pair } from '../topology/overlay';
import { showsDrawing } from '../topology/plan';
import { requireTakesTable, survivesCuts } from '../topology/requirements';
import { ringTableProblem } from '../topology/ring-table';
import { algorithmOf, select, withSelection } from './selection';
import { overridesOf, type View } from './view';

interface ReducerContext {
  view: View;
  scripts: readonly Script[];
  random: Random;
}

/** The settings after a command. An invalid command throws a `UserError` with the reason. */
export function choose(context: ReducerContext, choice: Choice): Settings {
  const { view } = context;
  const { settings } = view;
  switch (choice.type) {
    case 'configure':
      return configure(context, choice);
    case 'link':
      return draw(context, [choice.a, choice.b], choice.weight);
    case 'unlink':
      return draw(context, [choice.a, choice.b], null);
    case 'cut':
      return cut(view, [choice.a, choice.b]);
    case 'mend': {
      const cuts = settings.cuts.filter((other) => !joins(other, [choice.a, choice.b]));
      if (cuts.length === settings.cuts.length)
        throw new UserError(`the link ${choice.a}-${choice.b} is not cut`);
      return { ...settings, cuts };
    }
    case 'route':
      return route(settings, choice, context.scripts);
  }
}

function configure(
  { view, scripts, random }: ReducerContext,
  choice: CommandOf<'configure'>,
): Settings {
  const { type, algorithm, overlay, params, ...plain } = choice;
  const before = view.settings;
  const settings = withSelection(
    { ...before, ...plain },
    select(before, { algorithm, overlay }, scripts),
  );
  const chosen = algorithmOf(settings);

  if (params) {
    const overrides = { ...overridesOf(settings), ...params };
    settings.params = { ...before.params, [chosen.name]: paramsOf(chosen, overrides) };
  }
  if (plain.ringOrder === 'shuffled') settings.shuffleSeed = random.integer(0, 2 ** 31 - 1);
  // A first drawing starts from the links on the screen, not from unconnected nodes.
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
  const unknown = [a, b].find((id) => !planned.order.includes(id));
  if (unknown !== undefined) throw new UserError(`node ${unknown} is not in the overlay`);
}

function requireLink({ planned }: View, ends: Pair): void {
  if (!planned.links.some((link) => joins(link, ends)))
    throw new UserError(`there is no link ${ends.join('-')}`);
}

/** Adds a link, changes its weight or removes it. Afterwards the overlay is a custom one. */
function draw(context: ReducerContext, ends: Pair, weight: number | null): Settings {
  const { view } = context;
  requireEnds(view, ends);
  if (weight === null) requireLink(view, ends);
  const { edges, cuts } = view.settings;
  const drawn = showsDrawing(view.settings) ? edges : view.planned.links;
  const added: Link[] = weight === null ? [] : [[...ends, weight]];
  const settings = configure(context, { type: 'configure', overlay: 'custom' });
  return {
    ...route(settings, { algorithm: settings.algorithm, table: null }, context.scripts),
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
