import { expect, it } from 'vitest';
import {
  button,
  choose,
  expectAccessible,
  fill,
  headline,
  leaderShown,
  tab,
  text,
  useBrowser,
} from '../../support/browser';
import { agree, loopbackLab, NodeProcess, ON_LOOPBACK } from '../../support/processes';

const open = useBrowser();

/** Loopback has no mDNS and no firewall, so what they would cause is added to the snapshots. */
function addToReport(page, facts) {
  return page.routeWebSocket(/\/node/, (socket) =>
    socket.connectToServer().onMessage((json) => {
      const update = JSON.parse(json);
      if (update.type === 'snapshot') Object.assign(update.snapshot.network, facts);
      socket.send(JSON.stringify(update));
    }),
  );
}

it('says why a named PC cannot connect, and joins it by lab name and passphrase', async () => {
  const [own, other] = await Promise.all([
    new NodeProcess([...ON_LOOPBACK, '--id', 1, '--ui-port', 0]).ready(),
    new NodeProcess([...ON_LOOPBACK, '--id', 2, '--lab', 'exam'], {
      env: { RINGLEADER_PASSPHRASE: 'open sesame' },
    }).ready(),
  ]);
  const page = await open(null);
  await addToReport(page, {
    labs: [
      { name: 'exam', sealed: true, pcs: 1 },
      { name: '<b>next door</b>', sealed: false, pcs: 2 },
    ],
  });
  await page.goto(own.ui);
  await button(page, 'Network').click();
  await text(page.getByRole('form', { name: 'Join a lab' })).toContain(
    'anyone on this network can join',
  );

  await fill(page, 'Address of another PC', '127.0.0.1:port');
  await text(page.getByRole('alert')).toMatch(/port/i);
  await fill(page, 'Address of another PC', `127.0.0.1:${other.port}`);
  await button(page, 'Lab').click();
  await text(page.getByRole('alert')).toContain('has another lab name than "lab"');
  await button(page, 'What to do').click();
  await text(page.getByRole('alert')).toContain('Join the same lab');
  await expectAccessible(page);

  await button(page, 'Switch to exam').click();
  await page.keyboard.type('guess\n');
  await button(page, 'Leave and join').click();
  await text(page.getByRole('alert')).toContain('another passphrase than this PC');
  await fill(page, 'Passphrase, if it has one', 'open sesame');
  await button(page, 'Leave and join').click();
  await agree([own, other], 2);
  await headline(page).toBe('This PC is connected to 1 other node.');
  await text(page.getByRole('alert')).toBe('');

  // A second press of Join would lead into the open lab of the same name.
  await button(page, 'Join').click();
  await text(page.getByRole('dialog')).toContain('will join “exam” with no passphrase');
  await expectAccessible(page);
  await button(page, 'Stay').click();
  await text(page.getByRole('form', { name: 'Join a lab' })).toContain('“exam” has a passphrase');
  expect(own.all('ready')).toHaveLength(3);

  await page.context().grantPermissions(['clipboard-read']);
  await button(page, `Copy 127.0.0.1:${own.port}`).click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(`127.0.0.1:${own.port}`);
  await button(page, `Remove 127.0.0.1:${other.port}`).click();
  await text(page.getByRole('list', { name: 'Named PCs' })).toBe('');

  await button(page, 'Switch to <b>next door</b>').click();
  await button(page, 'Leave and join').click();
  await agree([other], 2);
  await text(page.getByRole('banner')).toContain('Lab “<b>next door</b>”');
  await button(page, 'Lab').click();
  await headline(page).toContain('A lab of one');
});

it('says which nodes are reached through which relay', async () => {
  const [own] = await loopbackLab(2, () => ['--ui-port', 0]);
  const page = await open(null);
  const relayed = [3, 4, 5].map((id) => ({ id, through: id < 5 ? 2 : 6 }));
  const firewall = { kind: 'inbound-blocked', serious: true, message: 'Blocked.', remedy: 'Ask.' };
  await addToReport(page, { relayed, relaysFor: [7, 8], findings: [firewall] });
  await page.goto(own.ui);
  await button(page, 'Network').click();
  await text(page.getByRole('table', { name: 'Relays' })).toMatch(
    /Through this node\s*Traffic from nodes 7 and 8\s*Through node 2\s*This node reaches nodes 3 and 4\s*Through node 6\s*This node reaches node 5/,
  );
  await headline(page).toBe('This PC is connected to 1 other node.');
  await expectAccessible(page);
});

it("the instructor's lock disables the others' controls until its holder is gone", async () => {
  const nodes = await loopbackLab(2, () => ['--ui-port', 0]);
  const [student, instructor] = await Promise.all(nodes.map(({ ui }) => open(ui)));
  await button(instructor, 'Lock the lab').click();
  await text(student.getByRole('banner')).toContain('Locked by node 2');
  await choose(instructor, 'Overlay', 'ring');
  await expect.poll(() => student.getByLabel('Algorithm').inputValue()).toBe('chang-roberts');
  expect(await student.getByLabel('Algorithm').isDisabled()).toBe(true);
  await button(student, 'Elect from all').click();
  await button(student, 'Collect').click();
  await headline(student).toContain('collected 2 chunks');
  await tab(student, 'Faults');
  expect(await button(student, 'Switch off node 2').isDisabled()).toBe(true);
  await expectAccessible(student);

  await nodes[1].kill();
  await leaderShown(student).toBe('1');
  await button(student, 'Lock the lab').waitFor();
  expect(await button(student, 'Switch off node 1').isEnabled()).toBe(true);
});
