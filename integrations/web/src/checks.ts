/**
 * Checks on arguments. WebAssembly would silently turn -1, 2.5 or a string into some other number, and callers in plain
 * JavaScript have no compiler to stop them.
 */

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, but is ${describe(value)}`);
}

export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) throw wrongType(name, 'an object', value);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
}

export function checkNumber(name: string, value: unknown, least: number, most: number): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!(value >= least && value <= most)) {
    throw new RangeError(`${name} must be from ${least} to ${most}, but is ${value}`);
  }
  return value;
}

export function checkInteger(name: string, value: unknown, least: number, most: number): number {
  const number = checkNumber(name, value, least, most);
  if (Math.floor(number) !== number) throw new RangeError(`${name} must be a whole number, but is ${number}`);
  return number;
}

/** Returns the place of the value among the choices. */
export function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): number {
  const index = choices.indexOf(value);
  if (index < 0) throw wrongType(name, `one of ${choices.map(describe).join(', ')}`, value);
  return index;
}

/** Checks for an array or typed array of exactly this many numbers. */
export function checkNumbers(name: string, value: unknown, length: number): void {
  const list = value as ArrayLike<unknown> | null | undefined;
  if (typeof list?.length !== 'number') throw wrongType(name, `an array of ${length} numbers`, value);
  if (list.length !== length) throw new RangeError(`${name} must have ${length} numbers, but has ${list.length}`);
  for (let i = 0; i < length; i++) {
    if (typeof list[i] !== 'number') throw wrongType(`${name}[${i}]`, 'a number', list[i]);
  }
}

/** Checks for a `Float32Array` of at most `most` items, of `size` numbers each. */
export function checkFloats(name: string, value: unknown, size: number, most: number): void {
  if (!(value instanceof Float32Array)) throw wrongType(name, 'a Float32Array', value);
  if (value.length % size !== 0) {
    throw new RangeError(`the length of ${name} must be a multiple of ${size}, but is ${value.length}`);
  }
  checkNumber(`the number of ${name}`, value.length / size, 0, most);
}
