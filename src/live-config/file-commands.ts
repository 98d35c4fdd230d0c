// Translates between the two ways to change a lab: editing its files, and giving commands.
import { isDeepStrictEqual } from 'node:util';
import type { Command, Snapshot } from '../api/contract';
import type { Id } from '../base/id';
import { validate } from '../base/validate';
import { isReserved } from '../catalogue/built-ins';
import { usualName, type Configuration } from '../config/configuration';
import type { ResolvedOptions as Options } from '../config/option-sources';
import { contactSchema } from '../config/options';
import type { Edit } from '../config/write-back';
import { addressText } from '../protocol/profile';
import type { RoutingTable } from '../topology/plan';
import type { ScriptFiles } from './configured-scripts';

const FIXED_AT_START = [
  'id',
  'name',
  'lab',
  'local',
  'port',
  'mdns',
  'interface',
  'uiPort',
  'clientPort',
  'dataDir',
  'drop',
] as const;

/** The options that differ, and that a running node cannot change. */
export function needingRestart(before: Options, after: Options): string[] {
  return FIXED_AT_START.filter((key) => before[key] !== after[key]);
}

function ownCommands(before: Options, after: Options, lab: Snapshot): Command[] {
  const commands: Command[] = [];
  const known = new Set(before.peer?.map(addressText));
  for (const address of after.peer?.map(addressText) ?? [])
    if (!known.has(address)) commands.push({ type: 'contact', address });
  if (after.election !== before.election)
    commands.push({ type: 'prefer', algorithm: after.election });
  if (after.value !== before.value && after.value !== undefined && after.value !== lab.value)
    commands.push({ type: 'value', value: after.value });
  if (after.scripts !== before.scripts)
    commands.push({ type: 'accept-scripts', on: after.scripts ?? true });
  if (Boolean(after.lock) !== Boolean(before.lock))
    commands.push({ type: 'lock', on: after.lock ?? false });
  return commands;
}

function settingsCommands(before: Options, after: Options, { settings }: Snapshot): Command[] {
  const commands: Command[] = [];
  const { election: algorithm, overlay, manual = false } = after;
  const hasChanged = (now: string | undefined, was: string | undefined, lab: string) =>
    now !== undefined && now !== was && now !== lab;
  if (
    hasChanged(algorithm, before.election, settings.algorithm) ||
    hasChanged(overlay, before.overlay, settings.overlay)
  )
    commands.push({ type: 'configure', algorithm, overlay });
  if (manual !== (before.manual ?? false) && manual !== settings.manual)
    commands.push({ type: 'configure', manual });

  const tableIn = (routing: Record<string, RoutingTable> = {}, name: string) =>
    Object.hasOwn(routing, name) ? routing[name]?.toSorted((a, b) => a.id - b.id) : undefined;
  for (const name of Object.keys({ ...before.routing, ...after.routing })) {
    const table = tableIn(after.routing, name);
    const others = [tableIn(before.routing, name), tableIn(settings.routing, name)];
    if (!others.some((other) => isDeepStrictEqual(other, table)))
      commands.push({ type: 'route', algorithm: name, table: table ?? null });
  }
  return commands;
}

function configuredNode(id: Id, options: Options, own: Id) {
  const row = options.sources?.config?.nodes.find((node) => node.id === id);
  const parent = id === own ? (options.parent ?? row?.parent) : row?.parent;
  return {
    parent: parent ?? null,
    observer: row?.is_participant === false,
    off: row?.active === false,
  };
}

function nodeCommands(before: Options, after: Options, lab: Snapshot): Command[] {
  const isOff = lab.nodes.some(({ id, off }) => off && id === lab.status.id);
  return lab.nodes.flatMap((node) => {
    const { id } = node;
    if (node.health === 'dead' && !node.off) return [];
    const [was, now] = [
      configuredNode(id, before, lab.status.id),
      configuredNode(id, after, lab.status.id),
    ];
    const hasChanged = (key: keyof typeof now) => now[key] !== was[key] && now[key] !== node[key];
    const commands: Command[] = [];
    // A node that is off exchanges no requests. It applies the edit from its own file.
    if (id === lab.status.id || !(isOff || node.off)) {
      if (hasChanged('observer')) commands.push({ type: 'edit-node', id, observer: now.observer });
      if (hasChanged('parent')) commands.push({ type: 'edit-node', id, parent: now.parent });
    }
    if (hasChanged('off')) commands.push({ type: 'switch', id, on: !now.off });
    return commands;
  });
}

/**
 * The commands that apply an edit of the files. They cover only what the edit changed, so the lab
 * keeps its other settings. They skip what the lab has already, so PCs that share a file do not
 * loop.
 */
export function commandsFor(before: Options, after: Options, lab: Snapshot): Command[] {
  return [ownCommands, settingsCommands, nodeCommands].flatMap((part) => part(before, after, lab));
}

/** The file's algorithm must run on its overlay, and must be one that every PC can find. */
function electionEdits(
  chosen: { algorithm?: unknown; overlay?: unknown },
  { settings }: Snapshot,
  { options, algorithms }: Configuration,
  scriptFiles: ScriptFiles,
): Edit[] {
  const edits: Edit[] = [];
  const { algorithm, overlay } = settings;
  const { election } = options;
  const inFile = election && (scriptFiles.get(election)?.name ?? usualName(election));
  if (inFile !== algorithm && (chosen.algorithm ?? inFile) !== undefined) {
    const isListed = algorithms.some((one) => scriptFiles.get(one.file_name)?.name === algorithm);
    const value = isReserved(algorithm) || isListed ? algorithm : undefined;
    edits.push({ field: 'election', value });
  }
  if ((chosen.overlay ?? options.overlay) !== undefined)
    edits.push({ field: 'overlay', value: overlay });
  return edits;
}

/** What a command that has succeeded changes in the configuration. */
export function editsFor(
  command: Command,
  lab: () => Snapshot,
  config: Configuration,
  scriptFiles: ScriptFiles,
): Edit[] {
  const tableOf = (algorithm: string): Edit => {
    const { routing } = lab().settings;
    const table = Object.hasOwn(routing, algorithm) ? routing[algorithm] : undefined;
    return { field: 'routing', algorithm, table };
  };
  switch (command.type) {
    case 'configure': {
      const { algorithm, overlay, manual } = command;
      const edits =
        (algorithm ?? overlay) ? electionEdits(command, lab(), config, scriptFiles) : [];
      return manual === undefined ? edits : [...edits, { field: 'manual', value: manual }];
    }
    case 'link':
    case 'unlink':
      return [
        ...electionEdits({ overlay: 'custom' }, lab(), config, scriptFiles),
        tableOf(lab().settings.algorithm),
      ];
    case 'route':
      return [tableOf(usualName(command.algorithm))];
    case 'edit-node': {
      const { id, parent, observer } = command;
      const edits: Edit[] = [];
      if (parent !== undefined) edits.push({ field: 'parent', id, value: parent ?? undefined });
      if (observer !== undefined) edits.push({ field: 'is_participant', id, value: !observer });
      return edits;
    }
    case 'switch':
      return [{ field: 'active', id: command.id, value: command.on }];
    case 'value':
      return [{ field: 'value', id: lab().status.id, value: command.value }];
    case 'contact':
      return [{ field: 'peer', contact: validate(contactSchema, command.address) }];
    default:
      return [];
  }
}
