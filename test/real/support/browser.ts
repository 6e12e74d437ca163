import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { PASSWORD } from '../../support/daemon.ts';

export const PHONE = { viewport: { width: 390, height: 760 }, hasTouch: true };

export const launch = () =>
  chromium.launch({
    executablePath: '/usr/bin/chromium',
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost', '--no-proxy-server'],
  });

export async function listen(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves the daemon under /sub, and nothing outside it. */
export async function underSubPath(daemon) {
  const origin = await listen((incoming, outgoing) => {
    const { url, method, headers } = incoming;
    if (!url.startsWith('/sub/')) return outgoing.writeHead(404).end();
    const passed = request(daemon.url + url.slice(4), { method, headers, agent: false }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(passed.on('error', () => outgoing.destroy()));
  });
  return `${origin}/sub`;
}

/** A tab in a browser of its own, which gives this login when asked. */
export async function tabOf(browser, username, options) {
  const httpCredentials = username && { username, password: PASSWORD };
  const context = await browser.newContext({ httpCredentials, ...options });
  onTestFinished(() => context.close());
  return context.newPage();
}

/** Presses a button, and waits for the page that answers. */
export async function press(page, name) {
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name }).click()]);
}

/** On a phone and a desktop, light and dark: styled, no sideways scrolling, and no finding of axe-core. */
export async function inspect(page, name) {
  await page.evaluate(axe.source);
  for (const [width, colorScheme] of [
    [360, 'light'],
    [360, 'dark'],
    [1100, 'light'],
  ]) {
    await page.setViewportSize({ width, height: 640 });
    await page.emulateMedia({ colorScheme });
    const found = await page.evaluate(async () => ({
      styled: getComputedStyle(document.body).maxWidth !== 'none',
      tooWide: document.documentElement.scrollWidth > innerWidth,
      violations: (await window.axe.run()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    }));
    expect(found, name).toEqual({ styled: true, tooWide: false, violations: [] });
    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}-${width}-${colorScheme}.png`), fullPage: true });
  }
}

/** How many pages it takes on A4 or Letter, whichever is more. */
export async function pageCount(page, name) {
  const counts = [];
  for (const format of ['A4', 'Letter']) {
    const path = process.env.SCREENSHOTS && join(process.env.SCREENSHOTS, `card-${name}-${format}.pdf`);
    counts.push((await page.pdf({ format, path })).toString('latin1').match(/\/Type \/Page\b/g).length);
  }
  return Math.max(...counts);
}
