import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';

/** Presses a link or button that saves a file, and returns its name and bytes. */
export async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

/** Loads a recovery page from its file, and returns what a holder can do with it. */
export async function openRecoveryPage(page, file) {
  const settled = () => page.locator('#status p').waitFor({ state: 'detached', timeout: 120_000 });
  const unfoldForm = async () => {
    if (await page.locator('#more:not([open])').isVisible()) await page.locator('#more summary').click();
  };
  await page.goto(pathToFileURL(file).href);
  await settled();
  return {
    page,
    async paste(text) {
      await unfoldForm();
      await page.getByRole('textbox').fill(`${text}`);
      await page.locator('button[type=submit]').click();
      await settled();
    },
    async choose(files) {
      await unfoldForm();
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.locator('[type=file]').click()]);
      await chooser.setFiles(files);
      await settled();
    },
    says: (text) => expect.poll(() => page.locator('main').innerText(), { timeout: 30_000 }).toContain(text),
    problems: () => page.locator('#problems').innerText(),
    secret: () => page.locator('#results pre').first().textContent(),
    saved(name = 'Save as a file') {
      return download(page, page.getByRole('link', { name }).or(page.getByRole('button', { name })).first());
    },
  };
}
