/** Follows docs/web.md: installs the tarball in a new Vite project outside the checkout, and runs the page's code. */

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import type * as Vite from 'vite';
import { PACKAGE_ROOT, addressOf, launchChromium, watchForErrors } from '../support/browser.js';

const read = (...parts: string[]) => readFileSync(path.join(PACKAGE_ROOT, ...parts), 'utf8');
const project = mkdtempSync(path.join(tmpdir(), 'masked-occlusion-'));
const browser = await launchChromium();
after(async () => {
  await browser.close();
  rmSync(project, { recursive: true });
});

function run(cwd: string, command: string, ...parameters: string[]): string {
  try {
    return execFileSync(command, parameters, { cwd, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    // The error's message has only the standard error, and the compiler writes to the standard output.
    throw new Error((error as { stdout?: string }).stdout, { cause: error });
  }
}

const EXAMPLES = readdirSync(path.join(PACKAGE_ROOT, 'examples'));

test('the code of docs/web.md is that of examples/', () => {
  const blocks = Array.from(read('../../docs/web.md').matchAll(/^```ts\n(.*?)^```$/gms), ([, code]) => code);
  assert.deepEqual(blocks.sort(), EXAMPLES.map((name) => read('examples', name)).sort());
});

test('the tarball installs, and the examples compile against its types', () => {
  run(PACKAGE_ROOT, 'npm', 'run', 'build:licences');
  const listing = run(PACKAGE_ROOT, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', project);
  const [{ filename, files }] = JSON.parse(listing) as { filename: string; files: { path: string }[] }[];
  const others = files.map((file) => file.path).filter((name) => !/^dist\/.*\.(js|d\.ts)$/.test(name));
  const module = ['wasm/bindings.js', 'wasm/bindings_bg.wasm'];
  assert.deepEqual(others.sort(), ['LICENSE-APACHE', 'LICENSE-MIT', 'README.md', 'package.json', ...module]);

  const { packages } = JSON.parse(read('package-lock.json')) as { packages: Record<string, { version: string }> };
  const locked = (name: string) => `${name}@${packages[`node_modules/${name}`].version}`;
  writeFileSync(path.join(project, 'package.json'), '{ "type": "module" }');
  const tools = ['three', '@types/three', 'typescript', 'vite'].map(locked);
  run(project, 'npm', 'install', '--prefer-offline', `./${filename}`, ...tools);

  mkdirSync(path.join(project, 'src'));
  for (const name of EXAMPLES) writeFileSync(path.join(project, 'src', name), read('examples', name));
  const script = '<script type="module" src="/src/first-frame.ts"></script>';
  writeFileSync(path.join(project, 'index.html'), `<!doctype html><link rel="icon" href="data:,">${script}`);
  const compilerOptions = { strict: true, target: 'es2022', module: 'esnext', moduleResolution: 'bundler', types: [] };
  const config = { compilerOptions: { ...compilerOptions, rootDir: 'src', outDir: 'compiled' }, include: ['src'] };
  writeFileSync(path.join(project, 'tsconfig.json'), JSON.stringify(config));
  run(project, 'npx', 'tsc');
});

for (const mode of ['vite', 'vite build']) {
  test(`the three.js example reaches a culled frame under ${mode}`, async (context) => {
    const entry = pathToFileURL(path.join(project, 'node_modules/vite/dist/node/index.js'));
    const vite = (await import(entry.href)) as typeof Vite;
    const listen = { host: '127.0.0.1', port: 0 };
    const config = { root: project, logLevel: 'error', server: listen, preview: listen } as const;
    if (mode === 'vite build') await vite.build(config);
    const server = mode === 'vite' ? await (await vite.createServer(config)).listen() : await vite.preview(config);
    const page = await browser.newPage({ viewport: { width: 320, height: 240 } });
    context.after(() => Promise.all([page.close(), server.close()]));
    const errors = watchForErrors(page);
    await page.goto(addressOf(server));
    await page.waitForFunction(() => document.title !== '', undefined, { timeout: 120_000 }).catch(String);
    assert.deepEqual([await page.title(), errors], ['Culled 100 of 101 draws', []]);
  });
}

test('the other examples run in Node', () => {
  assert.equal(run(project, 'node', 'compiled/scene.js'), '1 visible, 1 occluded\nfalse\ntrue\n');
  assert.equal(run(project, 'node', 'compiled/baked-file.js'), 'wall, version 1: 1 triangle\n');
});
