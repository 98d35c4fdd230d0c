import { expect, it } from 'vitest';
import {
  button,
  choose,
  expectAccessible,
  fill,
  headline,
  leaderShown,
  nodeMark,
  saved,
  tab,
  text,
  useBrowser,
} from '../../support/browser';
import { loopbackLab, ringleader } from '../../support/processes';
import { scratchFile } from '../../support/scratch';
import { patched } from '../../support/sources';

const open = useBrowser();

const verdictIn = (place) => text(place.getByRole('group', { name: 'Verdict' }));
const answer = (page) => text(page.getByRole('log', { name: 'Latest answer' }));

it('one laptop rehearses Raft as each of its nodes, on either side of a split', async () => {
  const [node] = await loopbackLab(1, () => ['--ui-port', 0, '--local', 2]);
  const page = await open(node.ui);
  await leaderShown(page).toBe('3');
  await tab(page, 'Run');
  await button(page, 'Run the experiment').click();
  await headline(page).toBe('Nodes 1, 2 and 3 run raft.');
  await page.getByLabel('Value').fill('<b>tea</b>');
  await button(page, 'Put').click();
  await answer(page).toBe('Output: result (id "1.1.1", value null).');
  await expectAccessible(page);

  await tab(page, 'Faults');
  await button(page, 'Split away node 1').click();
  await headline(page).toContain('node 1 split from the rest');
  await button(page, 'Get').click();
  await answer(page).toContain('Requested: get');
  await choose(page, 'Act as', '3');
  await expect.poll(() => page.title()).toContain('Node 3');
  await button(page, 'Get').click();
  await answer(page).toBe('Output: result (id "3.1.1", value "<b>tea</b>").');
  await verdictIn(page).toContain(
    'Passed so far Nothing has broken the safety of kv so far, in 3 requests and 2 outputs',
  );

  await button(page, 'Crash node 2').click();
  await expect.poll(() => nodeMark(page, 2).getAttribute('aria-label')).toMatch(/, gone$/);
  await button(page, 'Save').click();
  const trace = await saved(page, () => button(page, 'Save as Trace').click());
  expect(ringleader('verify', scratchFile('run.json', trace)).stdout).toContain(
    '3 requests and 2 outputs',
  );

  await button(page, 'To the election').click();
  await leaderShown(page).toBe('3');
  await button(page, 'To the experiment').click();
  await button(page, 'Open in the Simulator').click();
  await headline(page).toContain('No property of kv is broken');
});

it("the class screen shows each group's verdict and each PC's check, and a click its picture", async () => {
  const nodes = await loopbackLab(4, (id) => (id === 1 || id === 4 ? ['--ui-port', 0] : []));
  const [projector, student] = [await open(nodes[0].ui), await open(nodes[3].ui)];
  await nodes[0].ask('lock', 'lock');
  await button(projector, 'Class').click();
  await fill(projector, 'Groups of about', 2);
  await button(projector, 'Deal the room').click();
  await expect.poll(() => nodes.every((node) => node.all('groups').length > 0)).toBe(true);

  const broken = patched('ricart-agrawala', ["state.mode !== 'idle' && goesFirst", 'false']);
  await nodes[2].ask(`load ${scratchFile('mine.ts', broken)}`, 'loaded');
  await nodes[2].ask('run mine', 'run');
  await nodes[1].ask('run echo', 'run');
  await nodes[2].ask('request acquire', 'output');
  await button(student, 'Acquire').click();
  await verdictIn(student).toBe(
    'Failed: exclusion Nodes 3 and 4 were both in the critical section.',
  );
  expect(await button(student, 'Acquire').isDisabled()).toBe(true);
  await button(student, 'Editor').click();
  await button(student, 'Check').click();

  const [red, blue] = ['red', 'blue'].map((name) => projector.getByRole('region', { name }));
  await verdictIn(red).toContain('Passed so far');
  await text(blue).toMatch(
    /mine, from node 3.*Failed: exclusion.*4 pc-4 my-[\w-]+: (passed|failed)/,
  );
  await expectAccessible(projector);
  await button(projector, 'Watch blue').click();
  await headline(projector).toBe('Group blue: nodes 3 and 4 run mine.');
  await expect.poll(() => nodeMark(projector, 4).getAttribute('aria-label')).toMatch(/, inside$/);
});
