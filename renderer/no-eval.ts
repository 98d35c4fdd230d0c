import { z } from 'zod';

// Zod tries `new Function` for speed, which violates our content security policy.
z.config({ jitless: true });
