/** Times the culler and three.js in headless Chromium. Usage: `npm run bench -- [WORKLOAD...]`. */

import { callInPage, launchChromium, servePackage } from '../tests/support/browser.js';
import type { Figures, Workload } from './page.js';

const ROUNDS = 12;
const WORKLOADS = new Map<string, Workload>([
  ['still', {}],
  ['buildings', { hasFewOccluders: true }],
  ['shadows', { hasShadows: true }],
  ['instanced', { isInstanced: true }],
  ['above', { isFromAbove: true }],
  ['walking', { motion: 'walk' }],
  ['cut', { motion: 'cut' }],
  ['moving', { motion: 'everything' }],
]);

const names = process.argv.length > 2 ? process.argv.slice(2) : [...WORKLOADS.keys()];
const unknown = names.find((name) => !WORKLOADS.has(name));
if (unknown !== undefined) throw new Error(`no workload is named ${unknown}: use ${[...WORKLOADS.keys()].join(', ')}`);

const [browser, { server, address }] = await Promise.all([launchChromium(), servePackage()]);
try {
  console.log(`Chromium ${browser.version()}; times in ms`);
  console.log('| Workload | Bare pass | Adapter | Ratio | render() without → with | Draws without → with |');
  for (const name of names) {
    const page = await browser.newPage();
    await page.goto(`${address}tests/support/blank.html`);
    const figures = await callInPage<Figures>(page, '/bench/page.ts', 'measure', WORKLOADS.get(name), ROUNDS);
    await page.close();
    const { barePass, adapter, renderWithout, renderWith, drawsWithout, drawsWith } = figures;
    const cells = [
      name,
      ...[barePass, adapter, adapter / barePass].map((figure) => figure.toFixed(2)),
      `${renderWithout.toFixed(2)} → ${renderWith.toFixed(2)}`,
      `${drawsWithout.toFixed(0)} → ${drawsWith.toFixed(0)}`,
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
} finally {
  await Promise.all([browser.close(), server.close()]);
}
