// Version 0.1 stored received posts in the browser. The node may never have seen some of them, so
// they are still read from there until their recipient clears them.
import { addressee } from '../../src/protocol/addressee';
import type { ShownPost } from '../../src/services/post-office';
import { readStored, writeStored } from '../components/browser-storage';

const all = () => readStored<ShownPost[]>('localStorage', 'inbox', []);

/** The latest first. */
export function oldPostsFor(name: string): ShownPost[] {
  return all().filter(({ to }) => addressee(to) === addressee(name));
}

export function forgetOldPosts(ids: readonly string[]): void {
  const kept = all().filter(({ id }) => !ids.includes(id));
  writeStored('localStorage', 'inbox', kept);
}
