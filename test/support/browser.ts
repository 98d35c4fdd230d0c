import AxeBuilder from '@axe-core/playwright';
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findBrowser, whyNoBrowser } from './machine.js';
import { needs } from './needs';

/** The browser may reach loopback and nothing else. */
const OFFLINE = [
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-quic',
  '--disable-background-networking',
];

/** Gives a file's tests a way to open pages. A page that logs an error fails its test. */
export function useBrowser() {
  let browser;
  needs(whyNoBrowser());
  afterAll(async () => (await browser)?.close());

  return async function open(url, options = {}) {
    browser ??= chromium.launch({ executablePath: findBrowser(), args: OFFLINE });
    const context = await (
      await browser
    ).newContext({ viewport: { width: 1280, height: 720 }, ...options });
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

export async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).options({ preload: false }).analyze();
  expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual(
    [],
  );
}
