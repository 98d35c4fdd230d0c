import { expect, it } from 'vitest';
import { button, expectAccessible, fill, tab, text, useBrowser } from '../support/browser';
import { loopbackLab } from '../support/processes';

const open = useBrowser();
const PHONE = { viewport: { width: 360, height: 640 }, isMobile: true, hasTouch: true };
const HOSTILE = '<b>hi</b> & <script>x</script>';

it('a phone and the window exchange posts and share the board', async () => {
  const nodes = await loopbackLab(3, () => ['--client-port', 0, '--ui-port', 0]);
  const [phone, window] = [await open(nodes[1].events[0].client, PHONE), await open(nodes[0].ui)];
  await button(window, 'Board and posts').click();

  await phone.getByLabel('Your name').fill('Ada');
  await phone.getByLabel('To', { exact: true }).fill('Bo');
  await fill(phone, 'Text', HOSTILE);
  await phone.getByText('Your post to Bo is queued.').waitFor();
  await tab(window, 'Post office');
  await window.getByRole('button', { name: /has the token/ }).waitFor();
  await window.getByLabel('Your name').fill('bo');
  await button(window, 'Receive').click();
  await text(window.getByRole('list')).toBe(`From Ada to Bo ${HOSTILE}`);
  await Promise.all([phone, window].map(expectAccessible));

  await Promise.all([phone, window].map((page) => tab(page, 'Board')));
  await fill(phone, 'New entry', HOSTILE);
  await text(window.getByRole('list')).toContain(HOSTILE);
  await fill(window, 'New entry', 'from the window');
  await text(phone.getByRole('list')).toMatch(/^Node 1 .* from the window Node 2 .*<b>hi/);
  await Promise.all([phone, window].map(expectAccessible));
  expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

it('the page repeats a request whose answer is lost, and so neither loses nor doubles a post', async () => {
  const [node] = await loopbackLab(1, () => ['--client-port', 0]);
  const phone = await open(node.events[0].client, PHONE);
  for (const path of ['**/posts', '**/posts/receive']) {
    await phone.route(
      path,
      async (route) => route.fulfill({ response: await route.fetch(), body: '{"cut off' }),
      { times: 1 },
    );
  }
  await phone.getByLabel('Your name').fill('Ada');
  await phone.getByLabel('To', { exact: true }).fill('Ada');
  await fill(phone, 'Text', 'once');
  await phone.getByText('is queued').waitFor();
  await button(phone, 'Receive').click();
  await text(phone.getByRole('list')).toBe('From Ada to Ada once');
  await button(phone, 'Receive').click();
  await phone.getByText('Nothing is waiting for Ada.').waitFor();
  await phone.reload();
  await text(phone.getByRole('list')).toBe('From Ada to Ada once');
});
