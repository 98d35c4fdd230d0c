import { z } from 'zod';
import { fields } from '../base/validate';

/** The schema of one command: its `type`, and these fields. */
export function command<Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
) {
  return fields({ type: z.literal(type), ...shape });
}
