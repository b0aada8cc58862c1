/** Runs the cases of `tests/browser` in Chromium, each as a test. */

import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { callInPage, launchChromium, servePackage, watchForErrors } from '../support/browser.js';

const CASES = '/tests/browser/index.ts';

const [browser, { server, address }] = await Promise.all([launchChromium(), servePackage()]);
after(() => Promise.all([browser.close(), server.close()]));
const page = await browser.newPage();
const errors = watchForErrors(page);
await page.goto(`${address}tests/support/blank.html`);

for (const name of await callInPage<string[]>(page, CASES, 'names')) {
  test(name, async (context) => {
    const note = await callInPage<string | undefined>(page, CASES, 'run', name);
    if (note !== undefined) context.diagnostic(note);
    assert.deepEqual(errors.splice(0), []);
  });
}
