// Runs the WebAssembly build of the pinned workload: node run.mjs pinned.wasm
import { readFileSync } from "node:fs";

const output = [];
const imports = { console: { put_byte: (byte) => output.push(byte) } };
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), imports);
try {
    process.exitCode = instance.exports.main(0, 0);
} finally {
    process.stdout.write(Buffer.from(output));
}
