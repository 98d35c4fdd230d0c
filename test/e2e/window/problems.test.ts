import { expect, it } from 'vitest';
import {
  button,
  choose,
  fill,
  headline,
  nodeMark,
  openScreen,
  tab,
  text,
  useBrowser,
} from '../../support/browser';

const open = useBrowser();
const screen = (name) => openScreen(open, name);

const rows = (page) => page.getByRole('table', { name: 'The nodes' }).locator('tbody tr');

it('the Simulator shows who is inside, what is delivered, and the logs of Raft', async () => {
  const page = await screen('Simulator');
  await choose(page, 'Example', 'ricart-agrawala-tie');
  await headline(page).toContain('No property of mutex is broken, after 3 outputs, 18 messages');
  await page.getByLabel('Position').fill('300');
  await expect.poll(() => nodeMark(page, 1).getAttribute('aria-label')).toBe('Node 1, inside');
  await text(rows(page).nth(2)).toContain('waiting');

  await choose(page, 'Example', 'causal-broadcast-answer-first');
  await text(rows(page).nth(2)).toContain('question answer');

  await choose(page, 'Example', 'raft-partition');
  await text(rows(page).filter({ hasText: 'leader' })).toMatch(/^[345] leader 2 /);
  await button(page, 'Operations').click();
  await text(page.getByRole('list', { name: 'Operations' })).toContain('get "x" → "acb"');

  await choose(page, 'Algorithm', 'echo');
  await fill(page, 'Requests', 2);
  await headline(page).toContain(
    'No property of collection is broken, after 2 outputs, 40 messages',
  );
  await tab(page, 'Faults');
  await fill(page, 'Lost, %', 50);
  await headline(page).toMatch(/^Liveness is broken.*does not claim to tolerate this loss/);
});

it("the Editor checks a problem's template, and draws the operations that conflict", async () => {
  const page = await screen('Editor');
  await button(page, 'New').click();
  await button(page, 'kv').click();
  await button(page, 'Check').click();
  await headline(page).toMatch(/^Failed: linearizability Each operation must seem/);
  await button(page, 'Operations').click();
  await text(page.getByRole('region', { name: 'Operations' })).toContain(
    'cannot be put in one order',
  );
  await button(page, 'Run on the lab').click();
  await headline(page).toBe('Node 1 runs my-store.');
});

it('Compare measures the algorithms of one problem', async () => {
  const page = await screen('Compare');
  await headline(page).toContain('12 of 12 points');
  await choose(page, 'Problem', 'mutex');
  await button(page, 'Measure').click();
  await headline(page).toContain('10 of 10 points');
  await text(page.getByRole('list', { name: 'Legend' })).toMatch(/ricart-agrawala.*token-ring/);
});
