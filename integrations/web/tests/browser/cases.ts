/** A list of tests, and what they assert with. */

/** It may return a line of figures, which the runner prints. */
type Case = () => Promise<string> | Promise<void>;

const cases = new Map<string, Case>();
const cleanUps: (() => void)[] = [];

export function test(name: string, body: Case): void {
  if (cases.has(name)) throw new Error(`two tests are named "${name}"`);
  cases.set(name, body);
}

/** Runs when the current test ends, however it ends. */
export function afterwards(cleanUp: () => void): void {
  cleanUps.push(cleanUp);
}

export function names(): string[] {
  return [...cases.keys()];
}

export async function run(name: string): Promise<unknown> {
  const body = cases.get(name);
  assert(body, `no test is named "${name}"`);
  try {
    return await body();
  } finally {
    for (const cleanUp of cleanUps.splice(0).reverse()) cleanUp();
  }
}

export function assert(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Error(message);
}

export function assertEqual<T>(actual: T, expected: T, what: string): void {
  const [found, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  assert(found === wanted, `${what}: expected ${wanted}, but found ${found}`);
}

export async function assertThrows(call: () => unknown, pattern: RegExp): Promise<void> {
  let message = 'nothing was thrown';
  try {
    await call();
  } catch (error) {
    message = String(error);
  }
  assert(pattern.test(message), `expected an error like ${String(pattern)}, but: ${message}`);
}
