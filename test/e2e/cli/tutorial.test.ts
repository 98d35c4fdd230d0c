import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { PROGRAM } from '../../support/processes';
import { scratch } from '../../support/scratch';

/** The text that a diff has before (`-`) or after (`+`). */
function side(diff, sign) {
  const lines = diff.split('\n').filter((line) => line[0] === ' ' || line[0] === sign);
  return lines.map((line) => line.slice(1)).join('\n');
}

it('each step of the tutorial prints what the page shows', () => {
  const cwd = scratch();
  const script = join(cwd, 'my-ring.ts');
  copyFileSync(inCheckout('renderer/editor/templates/election.ts'), script);
  const page = readFileSync(inCheckout('docs/tutorial.md'), 'utf8');
  const printed = [];

  for (const [, kind, text] of page.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    if (kind === 'ts') writeFileSync(script, text);
    if (kind === 'diff') {
      const parts = readFileSync(script, 'utf8').split(side(text, '-'));
      expect(parts).toHaveLength(2);
      writeFileSync(script, parts.join(side(text, '+')));
    }
    for (const [, command, shown] of text.matchAll(/^\$ ringleader (.*)\n([^$]*)/gm)) {
      const args = [PROGRAM, ...command.split(' ')];
      const { stdout } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
      expect(stdout).toBe(shown);
      printed.push(stdout);
    }
  }

  expect(printed.at(-2)).toContain('my-ring.ts: passed');
  expect(readFileSync(join(cwd, 'my-ring.svg'), 'utf8')).toContain('my-ring');
});
