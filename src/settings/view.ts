import { digest } from '../base/digest';
import { ascending, type Id } from '../base/id';
import type { Profile } from '../protocol/profile';
import type { Initiators, Settings } from '../protocol/settings';
import { startersIn } from '../runtime/input';
import type { Runnable } from '../runtime/program';
import { withoutLinks } from '../topology/cuts';
import type { Overlay } from '../topology/overlay';
import { componentsOf, placesOf, type Place } from '../topology/places';
import { plannedOverlay } from '../topology/plan';
import { algorithmOf } from './selection';

/** The lab as one node sees it at one moment. */
export interface View {
  /** Here and in `members`, a node that refuses the lab's script, or is kept out, is marked as an observer. */
  self: Profile;
  members: Profile[];
  settings: Settings;
  algorithm: Runnable;
  params: Record<string, number>;
  /** The overlay before and after links are cut. */
  planned: Overlay;
  overlay: Overlay;
  /** Null for an observer. */
  place: Place | null;
  /** This node's connected component, ascending. An observer gets the one with the lowest id. */
  component: Id[];
  /** The lowest id of each component, ascending. */
  lowestIds: Id[];
  /** Equal on nodes that would run the same election. */
  digest: string;
}

export function viewOf(
  own: Profile,
  profiles: Profile[],
  settings: Settings,
  managedOrder: readonly Id[],
): View {
  const algorithm = algorithmOf(settings);
  const script = settings.script && digest(settings.script.source);
  const { onlyAddedBy } = settings;
  const inRole = (profile: Profile) => {
    const refuses = script && (profile.runsOnly ?? script) !== script;
    const isKeptOut = onlyAddedBy !== null && (profile.addedBy ?? onlyAddedBy) !== onlyAddedBy;
    return refuses || isKeptOut ? { ...profile, observer: true } : profile;
  };
  const [self, members] = [inRole(own), profiles.map(inRole)];
  const params = { ...algorithm.params, ...overridesOf(settings) };
  const planned = plannedOverlay(
    algorithm,
    members.filter(({ observer }) => !observer),
    settings,
    managedOrder,
  );
  const overlay = withoutLinks(planned, settings.cuts);
  const components = componentsOf(overlay)
    .map(ascending)
    .sort(([a = 0], [b = 0]) => a - b);
  return {
    self,
    members,
    settings,
    algorithm,
    params,
    planned,
    overlay,
    place: placesOf(overlay, self.id).get(self.id) ?? null,
    component: components.find((component) => component.includes(self.id)) ?? components[0] ?? [],
    lowestIds: components.flatMap((component) => component.slice(0, 1)),
    digest: digest([
      members.map(({ incarnation }) => incarnation),
      overlay,
      algorithm.name,
      script,
      params,
      settings.manual,
    ]),
  };
}

export function isInitiator({ self, component, algorithm }: View, initiators: Initiators): boolean {
  if (initiators === 'all' || algorithm.starts === 'all') return true;
  return component.length > 0 && startersIn(component, initiators).includes(self.id);
}

/**
 * Who starts the election after the members have changed. On the managed ring that is the
 * dead coordinator's predecessor, or a joiner with a higher id; elsewhere, nobody in particular.
 */
export function initiatorsAfterChange(before: View, view: View, coordinator: Id | null): Id[] {
  if (view.settings.overlay !== 'managed-ring' || coordinator === null) return [];
  const [old, now] = [before.overlay.order, view.overlay.order];
  const at = old.indexOf(coordinator);
  if (at < 0) return [];
  if (now.includes(coordinator))
    return ascending(now)
      .filter((id) => id > coordinator && !old.includes(id))
      .slice(-1);
  return [...old.slice(at), ...old.slice(0, at)].filter((id) => now.includes(id)).slice(-1);
}

/** A digest of the algorithm, its text and its parameters. A dynamic run ends when it changes. */
export function programOf(settings: Settings): string {
  const { algorithm, script } = settings;
  return digest([algorithm, script?.source, overridesOf(settings)]);
}

/** The parameters that users have set, except any that the script's current text no longer has. */
export function overridesOf(settings: Settings): Record<string, number> {
  const { name, params = {} } = algorithmOf(settings);
  const set = Object.hasOwn(settings.params, name) ? settings.params[name] : {};
  return Object.fromEntries(Object.entries({ ...set }).filter(([key]) => key in params));
}
