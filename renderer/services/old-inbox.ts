// Version 0.1 kept received posts in the browser. Some may be of a lab that this node has never
// seen, so they are shown from there until their addressee clears them.
import { addressee } from '../../src/protocol/addressee';
import type { ShownPost } from '../../src/services/post-office';
import { recall, remember } from './browser-storage';

const all = () => recall<ShownPost[]>('localStorage', 'inbox', []);

/** The latest first. */
export function oldPostsFor(name: string): ShownPost[] {
  return all().filter(({ to }) => addressee(to) === addressee(name));
}

export function forgetOldPosts(ids: readonly string[]): void {
  const kept = all().filter(({ id }) => !ids.includes(id));
  remember('localStorage', 'inbox', kept);
}
