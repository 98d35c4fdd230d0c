import type { Random } from '../base/random';
import { TOKEN_LENGTH, type Token } from './profile';

export function newToken(random: Random): Token {
  return Array.from({ length: TOKEN_LENGTH }, () => random.integer(0, 35).toString(36)).join('');
}
