import type { Random } from '../base/random';
import { TOKEN_LENGTH, type Incarnation } from './profile';

export function newToken(random: Random): Incarnation {
  return Array.from({ length: TOKEN_LENGTH }, () => random.integer(0, 35).toString(36)).join('');
}
