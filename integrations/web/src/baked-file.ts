import { RawBakedFile } from '../wasm/bindings.js';
import { checkNumber, wrongType } from './checks.js';
import { LIMITS } from './limits.js';
import { checkLoaded } from './module.js';
import { Occluder } from './occluder.js';

/** The contents of a `.mocbake` file. */
export interface BakedFile {
  readonly occluders: Occluder[];
  /** Whatever the file's writer stored. `occlude bake` stores JSON in UTF-8. */
  readonly metadata: Uint8Array;
}

/** Reads a `.mocbake` file, and throws if it is cut off, altered or of another kind. */
export function readBakedFile(bytes: ArrayBuffer | Uint8Array): BakedFile {
  checkLoaded();
  const file = RawBakedFile.read(checkBytes('bytes', bytes));
  try {
    return { occluders: file.occluders().map((raw) => Occluder.wrap(raw)), metadata: file.metadata() };
  } finally {
    file.free();
  }
}

/** Returns the bytes of a `.mocbake` file. A string as metadata is stored in UTF-8. */
export function writeBakedFile(
  occluders: readonly Occluder[],
  metadata: string | ArrayBuffer | Uint8Array = '',
): Uint8Array {
  checkLoaded();
  if (!Array.isArray(occluders)) throw wrongType('occluders', 'an array', occluders);
  const keys = Float64Array.from(occluders, (occluder) => Occluder.unwrap(occluder).key());
  const encoded = typeof metadata === 'string' ? new TextEncoder().encode(metadata) : metadata;
  return checkBytes('the file', RawBakedFile.write(keys, checkBytes('metadata', encoded)));
}

function checkBytes(name: string, value: unknown): Uint8Array {
  const bytes = value instanceof ArrayBuffer ? new Uint8Array(value) : value;
  if (!(bytes instanceof Uint8Array)) throw wrongType(name, 'an ArrayBuffer or a Uint8Array', value);
  checkNumber(`the size of ${name}`, bytes.length, 0, LIMITS.fileBytes);
  return bytes;
}
