/** Starts headless Chromium, and Vite servers for it to visit. */

import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { createServer, type ViteDevServer } from 'vite';

/** `integrations/web`, seen from this file's place in `build`. */
export const PACKAGE_ROOT = fileURLToPath(new URL('../../../', import.meta.url));

function findChromium(): string {
  const onPath = (process.env.PATH ?? '').split(path.delimiter).map((folder) => path.join(folder, 'chromium'));
  const found = process.env.CHROMIUM ?? onPath.find((file) => existsSync(file));
  if (found === undefined) throw new Error('chromium is not on the PATH: install it, or set CHROMIUM to its path');
  return found;
}

/** It draws in software, so that the pictures are the same on every machine. */
export function launchChromium(): Promise<Browser> {
  const args = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-quic'];
  return chromium.launch({ executablePath: findChromium(), args });
}

/** Serves the package's folder on a free port of this machine. */
export async function servePackage(): Promise<{ server: ViteDevServer; address: string }> {
  // These headers make `performance.now` accurate to 5 µs.
  const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
  const server = await createServer({
    root: PACKAGE_ROOT,
    logLevel: 'warn',
    optimizeDeps: { noDiscovery: true },
    server: { host: '127.0.0.1', port: 0, headers, hmr: false, watch: null },
  });
  await server.listen();
  return { server, address: addressOf(server) };
}

export function addressOf(server: Pick<ViteDevServer, 'resolvedUrls'>): string {
  const address = server.resolvedUrls?.local[0];
  if (address === undefined) throw new Error('the server is not listening');
  return address;
}

/** Returns a list that gathers the page's uncaught errors, and what three.js and WebGL complain of. */
export function watchForErrors(page: Page): string[] {
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  page.on('console', (message) => {
    if (message.type() === 'error' || /INVALID_|GL_ERROR/.test(message.text())) errors.push(message.text());
  });
  return errors;
}

/** Calls an exported function of a module in the page, and returns its result. */
export function callInPage<T>(page: Page, module: string, name: string, ...parameters: unknown[]): Promise<T> {
  return page.evaluate(
    async (call) => {
      const exported = (await import(call.module)) as Record<string, (...parameters: unknown[]) => T>;
      return exported[call.name](...call.parameters);
    },
    { module, name, parameters },
  );
}
