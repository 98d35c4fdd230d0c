import { z } from 'zod';

// Zod tries `new Function` to speed itself up, which the content security policy reports.
z.config({ jitless: true });
