// Named records that every node has a copy of. Of two copies of a record, the newer version wins.
import { digest } from '../base/digest';
import { isNewer, type Version } from '../protocol/version';

export interface Records<Values> {
  values: Values;
  versions: Record<keyof Values, Version>;
}

/** Gives the same version to every one of the values. */
export function versioned<Values extends object>(
  values: Values,
  version: Version,
): Records<Values> {
  const versions = Object.fromEntries(Object.keys(values).map((name) => [name, version]));
  return { values, versions: versions as Records<Values>['versions'] };
}

/** The names of the records that are newer in `a` than in `b`. */
export function newerNames<Values>(a: Records<Values>, b: Records<Values>): (keyof Values)[] {
  const names = Object.keys(a.versions) as (keyof Values)[];
  return names.filter((name) => isNewer(a.versions[name], b.versions[name]));
}

/** Takes the newer copy of each record. */
export function merge<Values>(own: Records<Values>, other: Records<Values>): Records<Values> {
  const merged = { values: { ...own.values }, versions: { ...own.versions } };
  for (const name of newerNames(other, own)) {
    merged.values[name] = other.values[name];
    merged.versions[name] = other.versions[name];
  }
  return merged;
}

/** One version for all records: the newest one, with a digest that changes with any of them. */
export function summaryOf<Values>({ versions }: Records<Values>): Version {
  const all = Object.values<Version>(versions);
  const [counter, rank, author] = all.reduce((a, b) => (isNewer(a, b) ? a : b));
  return [counter, rank, author, digest(all)];
}
