import type { NodeEvent } from '../api/contract';
import { digest } from '../base/digest';
import { ascending } from '../base/id';
import type { Membership } from '../membership/membership';
import type { Incarnation } from '../protocol/profile';
import { shown, type ShownSettings } from '../protocol/settings';
import type { Elections } from '../runs/elections';
import type { View } from '../settings/view';
import { parentsOf, routingTableOf } from '../topology/plan';
import { ringTableProblem } from '../topology/ring-table';
import { cyclesOf } from '../topology/tree';

type Emit = (event: NodeEvent) => void;

export function reportMembership({ memberList, faults }: Membership, emit: Emit): void {
  memberList.joined.on(({ profile: { id, name } }) => emit({ event: 'joined', id, name }));
  memberList.left.on(({ peer: { profile }, departure }) =>
    emit({ event: 'left', id: profile.id, name: profile.name, cause: departure }),
  );
  faults.changed.on(() => {
    const known = [memberList.self, ...memberList.known.map(({ profile }) => profile)];
    const ids = (incarnations: Incarnation[]) =>
      ascending(
        known.filter(({ incarnation }) => incarnations.includes(incarnation)).map(({ id }) => id),
      );
    emit({ event: 'faults', off: ids(faults.current.off), apart: ids(faults.current.apart) });
  });
}

export function reportElections({ views, result }: Elections, emit: Emit): void {
  let reported: string | null = null;
  // Only a file or stored settings can hold a routing table that is not a ring.
  const checkRingTable = () => {
    const { algorithm, settings } = views.current;
    const table = routingTableOf(settings, algorithm.name);
    const problem = table ? ringTableProblem(algorithm, table) : null;
    if (problem !== null && problem !== reported)
      emit({ event: 'warning', message: `${problem}; the lab joins its parts into one ring` });
    reported = problem;
  };
  views.changed.on(({ before }) => {
    reportView(views.current, before, emit);
    checkRingTable();
  });
  result.decided.on((leader) => {
    checkRingTable();
    emit({ event: 'leader', leader, algorithm: views.current.settings.algorithm });
  });
}

function reportView(view: View, before: View, emit: Emit): void {
  const ids = view.members.map(({ id }) => id);
  if (ids.join() !== before.members.map(({ id }) => id).join()) emit({ event: 'members', ids });

  if (view.settings !== before.settings) {
    const { run, failure, script } = view.settings;
    if (
      failure?.witnesses.includes(view.self.incarnation) &&
      failure.run !== before.settings.failure?.run
    )
      emit({ event: 'error', message: failure.message });
    const settings = shown(view.settings);
    const revised = script?.source !== before.settings.script?.source;
    const changed = (Object.keys(settings) as (keyof ShownSettings)[]).filter(
      (key) =>
        digest(settings[key]) !== digest(before.settings[key]) || (key === 'algorithm' && revised),
    );
    // With a dynamic algorithm, Elect changes only the run, which users do not see as a setting.
    const onlyElected = changed.length === 0 && run?.name !== before.settings.run?.name;
    if (!onlyElected) emit({ event: 'settings', changed, pace: settings.paceMs, ...settings });
    if (revised && script && view.self.runsOnly === '') {
      const message = `this node refuses others' scripts, so it only watches ${script.name}`;
      emit({ event: 'warning', message });
    }
  }

  const known = cyclesOf(parentsOf(before.members));
  for (const id of cyclesOf(parentsOf(view.members))) {
    const message = `the parents named from node ${id} lead back to it, so its own choice is ignored`;
    if (!known.includes(id)) emit({ event: 'warning', message });
  }
}
