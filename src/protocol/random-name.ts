import type { Random } from '../base/random';
import { RANDOM_NAME_LENGTH, type Incarnation } from './profile';

export function randomName(random: Random): Incarnation {
  const character = () => random.integer(0, 35).toString(36);
  return Array.from({ length: RANDOM_NAME_LENGTH }, character).join('');
}
