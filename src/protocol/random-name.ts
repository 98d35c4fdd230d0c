import type { Random } from '../base/random';
import { RANDOM_NAME_LENGTH, type Incarnation } from './profile';

export function randomName(random: Random): Incarnation {
  return Array.from({ length: RANDOM_NAME_LENGTH }, () => random.integer(0, 35).toString(36)).join(
    '',
  );
}
