import instantiate from '../wasm/bindings.js';

/** The package's `module.wasm`: its address, a response for it, its bytes, or the compiled module. */
export type ModuleSource = string | URL | Response | BufferSource | WebAssembly.Module;

let loading: Promise<void> | undefined;
let isLoaded = false;

/**
 * Loads the WebAssembly module. Await it before anything else; later calls do nothing.
 *
 * Bundlers, browsers and Node find the module by themselves. Give a `source` only if you serve it from elsewhere.
 */
export function init(source?: ModuleSource): Promise<void> {
  loading ??= load(source).catch((cause: unknown) => {
    loading = undefined;
    const hint = 'It needs WebAssembly SIMD, and the .wasm file of the package to be served';
    throw new Error(`masked-occlusion cannot load its module: ${String(cause)}. ${hint}`, { cause });
  });
  return loading;
}

export function checkLoaded(): void {
  if (!isLoaded) throw new Error('masked-occlusion is not loaded yet: await init() first');
}

async function load(source?: ModuleSource): Promise<void> {
  await instantiate({ module_or_path: source ?? (await locate()) });
  isLoaded = true;
}

async function locate(): Promise<ModuleSource> {
  const url = new URL('../wasm/bindings_bg.wasm', import.meta.url);
  // Node cannot fetch a file. An import of its file system would make bundlers warn, and this does not.
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  const files = url.protocol === 'file:' ? node?.getBuiltinModule?.('node:fs/promises') : undefined;
  return files ? files.readFile(url) : url;
}
