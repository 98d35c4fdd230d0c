import { expect, it } from 'vitest';
import { button, expectAccessible, fill, tab, text, useBrowser } from '../../support/browser';
import { loopbackLab } from '../../support/processes';
import { upTo } from '../../support/virtual-lab';

const open = useBrowser();
const PHONE = { viewport: { width: 360, height: 640 }, isMobile: true, hasTouch: true };
const HOSTILE = '<b>hi</b> & <script>x</script>';
const DATE = /\d+ \w+ \d{4}, \d\d:\d\d:\d\d/g;

/** The lists of a page, with each date replaced by that word. */
const listed = (page) =>
  expect.poll(async () =>
    (await page.getByRole('list').allInnerTexts())
      .join(' ')
      .replace(/\s+/g, ' ')
      .replace(DATE, 'date'),
  );

/** For a page whose requests are meant to fail, which Chromium logs. Exceptions still count. */
const expectFailedRequests = (page) => page.removeAllListeners('console');

async function expectNothingCovered(page) {
  const notice = await page.getByRole('alert').boundingBox();
  const form = await page.locator('form').boundingBox();
  expect(notice.y + notice.height <= form.y || form.y + form.height <= notice.y).toBe(true);
}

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
  await listed(window).toBe(`From Ada · date ${HOSTILE}`);
  await Promise.all([phone, window].map(expectAccessible));

  await Promise.all([phone, window].map((page) => tab(page, 'Board')));
  await fill(phone, 'New entry', HOSTILE);
  await text(window.getByRole('list')).toContain(HOSTILE);
  await fill(window, 'New entry', 'from the window');
  await text(phone.getByRole('list')).toMatch(/^Node 1 .* from the window Node 2 .*<b>hi/);
  await Promise.all([phone, window].map(expectAccessible));
  expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

it('the page repeats a request whose answer is lost, and so neither loses nor duplicates a post', async () => {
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
  await phone.getByText('A post from Ada has arrived.').waitFor();
  await listed(phone).toBe('From Ada · date once');
  await button(phone, 'Receive').click();
  await phone.getByText('Nothing is waiting for Ada.').waitFor();
  await phone.reload();
  await listed(phone).toBe('From Ada · date once');
});

it('received posts stay on the node, only for their recipient, until they are cleared', async () => {
  const [node] = await loopbackLab(1, () => ['--client-port', 0, '--ui-port', 0]);
  const [phone, window] = [await open(node.events[0].client, PHONE), await open(node.ui)];
  await phone.evaluate(() => {
    const old = (id, to) => ({ id, from: 'Old', to, text: `kept for ${to}`, at: 0 });
    localStorage.setItem('inbox', JSON.stringify([old('a', 'Bo'), old('b', 'Cy')]));
  });
  await node.ask('post Ada Bo hello', 'posted');

  // The user leaves the tab while Receive waits.
  const held = new Promise((resolve) => void phone.route('**/posts/receive', resolve));
  await phone.getByLabel('Your name').fill('Bo');
  await listed(phone).toBe('From Old · date kept for Bo');
  await button(phone, 'Receive').click();
  await tab(phone, 'Board');
  await (await held).continue();
  await button(window, 'Board and posts').click();
  await tab(window, 'Post office');
  await window.getByLabel('Your name').fill('bo');
  await listed(window).toBe('From Ada · date hello');
  await tab(phone, 'Post office');
  await listed(phone).toBe('From Ada · date hello From Old · date kept for Bo');

  await button(phone, 'Clear').click();
  for (const page of [phone, window]) await listed(page).toBe('');
  await phone.getByLabel('Your name').fill('Cy');
  await listed(phone).toBe('From Old · date kept for Cy');

  // Text survives a change of tab and of screen, and a notice does not cover it.
  await window.getByLabel('Text').fill('half a po');
  await tab(window, 'Board');
  await window.getByLabel('New entry').fill('half an en');
  await button(window, 'Lab').click();
  await button(window, 'Board and posts').click();
  expect(await window.getByLabel('New entry').inputValue()).toBe('half an en');
  await tab(window, 'Post office');
  expect(await window.getByLabel('Text').inputValue()).toBe('half a po');
  for (const page of [phone, window]) {
    await page.getByLabel('Your name').fill('');
    await button(page, 'Receive').click();
    await expectNothingCovered(page);
  }
});

it('the page ties a requestId to the text in its form, and that text to its lab', async () => {
  const [node] = await loopbackLab(1, () => ['--client-port', 0]);
  const phone = await open(node.events[0].client, PHONE);
  expectFailedRequests(phone);
  const sent = [];
  phone.on(
    'request',
    (request) => request.method() === 'POST' && sent.push(request.postDataJSON()),
  );
  async function sendAndFail(words) {
    const fail = async (route) =>
      route.fulfill({ response: await route.fetch(), status: 503, json: { error: 'unknown' } });
    await phone.route('**/posts', fail, { times: 1 });
    await fill(phone, 'Text', words);
    await phone.getByText('This post is not confirmed.').waitFor();
  }
  const received = async () => (await node.ask('receive Bo', 'received')).post?.text;

  await phone.getByLabel('Your name').fill('Ada');
  await phone.getByLabel('To', { exact: true }).fill('Bo');
  await sendAndFail('once');
  await phone.reload();
  await phone.getByText('This post is not confirmed.').waitFor();
  await button(phone, 'Send').click();
  await phone.getByText('was queued once').waitFor();
  expect([await received(), await received()]).toEqual(['once', undefined]);

  await sendAndFail('twice');
  await phone.getByLabel('Text').fill('');
  await fill(phone, 'Text', 'twice');
  await phone.getByText('is queued').waitFor();
  expect([await received(), await received()]).toEqual(['twice', 'twice']);

  await phone.getByLabel('Text').fill('for the first lab');
  await tab(phone, 'Board');
  await node.ask(`join other-${Math.random()}`, 'ready');
  await phone.reload();
  sent.length = 0;
  await button(phone, 'Send').click();
  await text(phone.getByRole('alert')).toContain('moved to another lab');
  expect([sent.length, await received()]).toEqual([1, undefined]);
  await button(phone, 'Send').click();
  await phone.getByText('is queued').waitFor();
  expect(await received()).toBe('for the first lab');
});

it('the board shows what waits, pages through all entries, and is called empty only if it is', async () => {
  const nodes = await loopbackLab(2, () => ['--client-port', 0, '--manual']);
  const phone = await open(nodes[0].events[0].client, PHONE);
  expectFailedRequests(phone);
  const panel = () => text(phone.getByRole('tabpanel'));
  const polled = () => phone.waitForResponse('**/state');

  // The answer takes longer than the time between two polls.
  const held = new Promise((resolve) => void phone.route('**/board/page', resolve, { times: 1 }));
  await tab(phone, 'Board');
  await polled().then(polled);
  await panel().toBe('New entry Add Reading the board…');
  await (await held).continue();
  await panel().toContain('The board is empty');
  await phone.context().setOffline(true);
  await panel().toMatch(/^New entry Add Cannot read the board: the PC does not answer.*again…$/);
  await phone.context().setOffline(false);

  await fill(phone, 'New entry', 'entry 1');
  await panel().toBe('New entry Add Node 1 · Waiting for a leader entry 1');
  await nodes[0].ask('elect', 'leader');
  await listed(phone).toBe('Node 1 · date entry 1');

  for (const number of upTo(229)) nodes[0].type(`board entry ${number + 1}`);
  const expectPage = (first, last) =>
    listed(phone).toBe(
      upTo(last - first + 1)
        .map((back) => `Node 1 · date entry ${last + 1 - back}`)
        .join(' '),
    );
  await expectPage(181, 230);
  for (const last of [180, 130, 80, 30]) {
    await button(phone, 'Older').click();
    await expectPage(Math.max(1, last - 49), last);
  }
  await button(phone, 'Newer').click();
  await expectPage(31, 80);
  await expectAccessible(phone);
  await fill(phone, 'New entry', 'entry 231');
  await expectPage(182, 231);
});
