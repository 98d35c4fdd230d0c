import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import {
  button,
  choose,
  fill,
  headline,
  leaderShown,
  MOTION,
  nodeMark,
  tab,
  text,
  useBrowser,
} from '../../support/browser';
import { standInForElectron } from '../../support/electron-stand-in';
import { agree, loopbackLab, ON_LOOPBACK } from '../../support/processes';
import { scratch } from '../../support/scratch';

const open = useBrowser();

/** The main story as a window shows it, in a lab of nodes 1 to 4 whose numbers are their ids. */
async function playTheStory(page, leader, others) {
  await leaderShown(page).toBe('4');
  await expect.poll(() => nodeMark(page, 4).getAttribute('aria-label')).toContain('leader');

  const decided = Promise.all(others.map((node) => node.next('leader')));
  await button(page, 'Elect').click();
  await decided;
  await headline(page).toMatch(/^Node 4 was elected in .+ with 12 messages\.$/);

  await fill(page, "This node's number", 100);
  await button(page, 'Collect').click();
  await text(page.getByRole('region', { name: 'Data' })).toMatch(
    /Sum 109 .*pc-2 127\.0\.0\.1:\d+ 2 /,
  );

  await choose(page, 'Overlay', 'ring');
  await expect.poll(() => page.getByLabel('Algorithm').inputValue()).toBe('chang-roberts');
  await text(page.getByRole('tabpanel')).toContain('next 2, previous 4');

  await leader.kill();
  await leaderShown(page).toBe('3');
  await headline(page).toMatch(
    /^Node 4 is no longer running\. Node 3 was elected in .+ with 8 messages\.$/,
  );
  await expect.poll(() => nodeMark(page, 4).getAttribute('aria-label')).toContain('gone');
}

describe('the window in a browser', () => {
  it('elects, collects and shows the re-election, over a WebSocket', async () => {
    const nodes = await loopbackLab(4, (id) => ['--value', id, '--ui-port', 0]);
    await playTheStory(await open(nodes[0].ui, MOTION), nodes[3], nodes.slice(1));
  });

  it('says what a lab of one can do, and adds and removes nodes on this PC', async () => {
    const [node] = await loopbackLab(1, () => ['--ui-port', 0]);
    const page = await open(node.ui);
    await headline(page).toContain('A lab of one');
    await button(page, 'Add a node on this PC').click();
    await button(page, 'Add a node on this PC').click();
    await leaderShown(page).toBe('3');

    await tab(page, 'Edit');
    await nodeMark(page, 3).click();
    await button(page, 'Remove node 3').click();
    await agree([node, { id: 2, members: [1, 2], leader: 2 }], 2);
  });

  it('shows a name as text, whatever it holds', async () => {
    const name = '<img src=x onerror=alert(1)>';
    const nodes = await loopbackLab(2, (id) => (id === 1 ? ['--ui-port', 0] : ['--name', name]));
    const page = await open(nodes[0].ui);
    await button(page, 'Collect').click();
    await text(page.getByRole('table', { name: 'Collected data' })).toContain(name);
    await button(page, 'Log').click();
    await text(page.getByRole('region', { name: 'Log' })).toContain(`Node 2 (${name}) joined.`);
  });

  it('says so when its node has gone', async () => {
    const [node] = await loopbackLab(1, () => ['--ui-port', 0]);
    const page = await open(node.ui);
    await leaderShown(page).toBe('1');
    await node.kill();
    await text(page.getByRole('alert')).toContain('The node is not answering');
  });
});

/** The picture's texts that are under 11 px, reach out of the picture, or overlap another. */
function illegibleTexts(page) {
  return page.evaluate(() => {
    const picture = document.querySelector('svg[role="group"]').parentElement;
    const frame = picture.getBoundingClientRect();
    const texts = [...picture.querySelectorAll('text')].map((element) => ({
      text: element.textContent,
      box: element.getBoundingClientRect(),
      px: parseFloat(getComputedStyle(element).fontSize) * element.getScreenCTM().a,
    }));
    // A line's box is a little higher than its letters.
    const meet = (a, b) =>
      a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return texts
      .filter(
        ({ box, px }, at) =>
          px < 10.99 ||
          box.left < frame.left ||
          box.right > frame.right ||
          box.top < frame.top ||
          box.bottom > frame.bottom ||
          texts.some((other, index) => index !== at && meet(box, other.box)),
      )
      .map(({ text }) => text);
  });
}

describe('the Lab screen', () => {
  it('fits a class of 24 on a projector', async () => {
    const [node] = await loopbackLab(1, () => ['--ui-port', 0, '--local', 23]);
    await expect.poll(() => node.members.length, { timeout: 60_000 }).toBe(24);
    const page = await open(node.ui);
    await headline(page).toContain('Node 24 was elected');
    await expect.poll(() => illegibleTexts(page)).toEqual([]);
    await button(page, 'Collect').click();
    const data = page.getByRole('region', { name: 'Data' });
    await expect.poll(() => data.getByRole('rowheader').count()).toBe(24);
    const hidden = (pane) => [
      pane.scrollWidth - pane.clientWidth,
      pane.scrollHeight - pane.clientHeight,
    ];
    for (const [width, height] of [
      [1024, 768],
      [1280, 720],
      [1920, 1080],
    ]) {
      await page.setViewportSize({ width, height });
      await expect.poll(() => data.evaluate(hidden)).toEqual([0, 0]);
      await expect.poll(() => illegibleTexts(page)).toEqual([]);
    }
  });

  it('gives an earlier run its own figures, and drops a collection at the next election', async () => {
    const nodes = await loopbackLab(3, () => ['--ui-port', 0, '--manual', '-e', 'ring']);
    const page = await open(nodes[0].ui);
    const data = () => text(page.getByRole('region', { name: 'Data' }));
    await button(page, 'Collect').click();
    await data().toContain('Sum');
    await button(page, 'Elect from all').click();
    await headline(page).toMatch(/^Node 3 was elected in .+ with 12 messages\.$/);
    await data().toContain('Nothing has been collected since the last election');

    await button(page, 'Collect').click();
    await data().toContain('Sum');
    await choose(page, 'Run', { index: 1 });
    await headline(page).toMatch(/^An earlier run of ring .* with 6 messages\.$/);
    await data().not.toContain('Sum');
    await button(page, 'Back to live').click();
    await data().toContain('Sum');
  });
});

describe('the built desktop shell, on a stand-in for Electron', () => {
  async function launchShell(args) {
    const page = await open(null);
    const { electron, seen } = standInForElectron(page);
    vi.resetModules();
    vi.doMock('electron', () => electron);
    vi.spyOn(process, 'argv', 'get').mockReturnValue([
      'electron',
      'main.js',
      ...ON_LOOPBACK,
      '--data-dir',
      scratch(),
      ...args.map(String),
    ]);
    await import(inCheckout('dist/electron-main.js'));
    vi.restoreAllMocks();
    return { page, electron, seen };
  }

  it('plays the same story through its main and preload scripts, and says goodbye when closed', async () => {
    const [first, ...others] = await loopbackLab(4, (id) => ['--value', id, '--lab', 'desktop']);
    await first.kill('SIGTERM');
    const { page, electron, seen } = await launchShell([
      '--id',
      1,
      '--lab',
      'desktop',
      '--peer',
      `127.0.0.1:${others[0].port}`,
    ]);
    onTestFinished(() => electron.app.quit());
    await expect.poll(() => page.url()).toContain('app.invalid');
    await page.getByRole('button', { name: /^Node 3,/ }).waitFor();
    await playTheStory(page, others[2], others);

    expect(seen.webPreferences).toMatchObject({
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
    });
    expect(seen.openWindow()).toEqual({ action: 'deny' });
    const [navigation, permission] = [{ preventDefault: vi.fn() }, vi.fn()];
    seen.window.webContents.emit('will-navigate', navigation);
    seen.askPermission({}, 'media', permission);
    expect(navigation.preventDefault).toHaveBeenCalled();
    expect(permission).toHaveBeenCalledWith(false);

    const stranger = {
      sender: seen.window.webContents,
      senderFrame: { url: 'https://elsewhere.invalid/' },
    };
    electron.ipcMain.emit(
      'ringleader',
      stranger,
      JSON.stringify({ serial: 1, command: { type: 'value', value: -1 } }),
    );
    expect((await others[0].ask('collect', 'collected')).chunks[0]).toMatchObject({
      id: 1,
      value: 100,
    });

    const left = others[0].next('left');
    seen.window.emit('close');
    electron.app.emit('window-all-closed');
    expect(await left).toMatchObject({ id: 1, cause: 'quit' });
    await expect.poll(() => seen.exitStatus).toBe(0);
  });

  it('explains in a dialog why it cannot start', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void taken.close());
    await expect.poll(() => taken.listening).toBe(true);
    const { seen } = await launchShell(['--port', taken.address().port]);
    await expect
      .poll(() => seen)
      .toMatchObject({ exitStatus: 2, errors: [expect.stringContaining('is in use')] });
  });
});
