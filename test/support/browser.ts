import AxeBuilder from '@axe-core/playwright';
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findBrowser, whyNoBrowser } from './machine.js';
import { needs } from './needs';
import { loopbackLab } from './processes';

/** The browser may reach loopback and nothing else. */
const OFFLINE = [
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-quic',
  '--disable-background-networking',
];

/** Without a GPU, Chromium would emulate one, which is slow. */
const NO_GPU = '--disable-gpu';

export const MOTION = { reducedMotion: 'no-preference' };

/**
 * Gives a file's tests a way to open pages. A page that logs an error fails its test.
 * Nothing is animated or plays automatically, unless a test asks with `MOTION`.
 */
export function useBrowser() {
  let browser;
  needs(whyNoBrowser());
  afterAll(async () => (await browser)?.close());

  return async function open(url, options = {}) {
    browser ??= chromium.launch({ executablePath: findBrowser(), args: [...OFFLINE, NO_GPU] });
    const context = await (
      await browser
    ).newContext({ viewport: { width: 1280, height: 720 }, reducedMotion: 'reduce', ...options });
    const page = await context.newPage();
    const errors = [];
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => errors.push(error.stack));
    page.on(
      'console',
      (message) =>
        message.type() === 'error' &&
        !/WebSocket/.test(message.text()) &&
        errors.push(message.text()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(errors).toEqual([]);
    });
    if (url) await page.goto(url);
    return page;
  };
}

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const tab = (page, name) => page.getByRole('tab', { name }).click();
export const choose = (page, label, option) =>
  page.getByLabel(label, { exact: true }).selectOption(option);
export const nodeMark = (page, id) =>
  page.getByRole('button', { name: new RegExp(`^Node ${id}(,|$)`) });

/** An expectation on an element's text, which waits for it. */
export const text = (locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim());
export const headline = (page) => text(page.getByRole('status'));
export const leaderShown = (page) =>
  text(page.getByRole('group', { name: 'Leader' }).locator('.value'));

export async function fill(page, label, value) {
  const field = page.getByLabel(label, { exact: true });
  await field.fill(String(value));
  await field.press('Enter');
}

export async function saved(page, click) {
  const [download] = await Promise.all([page.waitForEvent('download'), click()]);
  return readFileSync(await download.path(), 'utf8');
}

export async function openFile(page, label, file) {
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button(page, label).click(),
  ]);
  await chooser.setFiles(file);
}

async function violations(page, options) {
  // Loading axe takes longer than a scan, so a page that has it is given an empty script instead.
  const axeSource = (await page.evaluate(() => 'axe' in window)) ? ';' : undefined;
  // The other mode opens a second page for each scan, to reach into iframes, and there are none.
  const { violations } = await new AxeBuilder({ page, axeSource })
    .setLegacyMode()
    .options({ ...options, preload: false, resultTypes: ['violations'] })
    .analyze();
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Scans in both themes. They differ in colour alone, so the dark one needs only those rules. */
export async function expectAccessible(page) {
  expect(await violations(page, {})).toEqual([]);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await violations(page, { runOnly: ['color-contrast', 'link-in-text-block'] })).toEqual([]);
  await page.emulateMedia({ colorScheme: 'light' });
}

/** Starts a lab of one node, and goes to one of its window's screens. */
export async function openScreen(open, name) {
  const [node] = await loopbackLab(1, () => ['--ui-port', 0]);
  const page = await open(node.ui);
  await button(page, name).click();
  return page;
}
