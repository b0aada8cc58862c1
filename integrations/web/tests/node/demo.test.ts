/** Uses the demo page as a visitor would. */

import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { launchChromium, servePackage, watchForErrors } from '../support/browser.js';

const [browser, { server, address }] = await Promise.all([launchChromium(), servePackage()]);
after(() => Promise.all([browser.close(), server.close()]));
const page = await browser.newPage({ viewport: { width: 480, height: 460 } });
const errors = watchForErrors(page);
page.setDefaultTimeout(120_000);
await page.goto(`${address}demo/index.html`);

/** Waits until a figure on the page is in a range. */
async function expectFigure(id: string, least: number, most: number): Promise<void> {
  const isInRange = (range: { id: string; least: number; most: number }) => {
    const figure = parseInt(document.getElementById(range.id)?.textContent.replaceAll(',', '') ?? '');
    return figure >= range.least && figure <= range.most;
  };
  await page.waitForFunction(isInRange, { id, least, most });
  assert.deepEqual(errors, []);
}

/** Each frame takes long in software, so this does without the several that a real click waits for. */
const toggle = (id: string) => page.dispatchEvent(`#${id}`, 'click');

async function drop(files: Record<string, string | number[]>): Promise<void> {
  await page.evaluate((contents) => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of Object.entries(contents)) {
      dataTransfer.items.add(new File([typeof content === 'string' ? content : new Float32Array(content)], name));
    }
    dispatchEvent(new DragEvent('drop', { dataTransfer }));
  }, files);
}

/** A ring of eight tetrahedra, each with a smaller one inside it. */
function nestedSolids(): Record<string, string | number[]> {
  const corners = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]];
  const positions = [0, 1, 2, 0, 3, 1, 0, 2, 3, 1, 3, 2].flatMap((corner) => corners[corner]);
  const nodes = Array.from({ length: 16 }, (_, i) => {
    const [angle, size] = [(i * Math.PI) / 4, i < 8 ? 0.3 : 0.02];
    return { mesh: 0, translation: [Math.cos(angle), 0, Math.sin(angle)], scale: [size, size, size] };
  });
  const gltf = {
    asset: { version: '2.0' },
    scenes: [{ nodes: [...nodes.keys()] }],
    nodes,
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 12, type: 'VEC3', min: [-1, -1, -1], max: [1, 1, 1] }],
    bufferViews: [{ buffer: 0, byteLength: 144 }],
    buffers: [{ uri: 'data/nested%20solids.bin', byteLength: 144 }],
  };
  return { 'solids.gltf': JSON.stringify(gltf), 'nested solids.bin': positions };
}

test('it shows the depth buffer, and the switch changes the draw count', async () => {
  await expectFigure('draws', 50, 800);
  await expectFigure('shadow-draws', 100, Infinity);
  const colours = await page.$eval('canvas#depth', (canvas: HTMLCanvasElement) => {
    return new Set(canvas.getContext('2d')?.getImageData(0, 0, canvas.width, canvas.height).data).size;
  });
  assert.ok(colours > 50, `the depth picture has ${colours} shades`);
  await toggle('culling');
  await expectFigure('draws', 2000, Infinity);
  await toggle('culling');
  await toggle('instancing');
  await expectFigure('culled-instances', 9000, Infinity);
});

test('it walks a dropped glTF file', async () => {
  await drop(nestedSolids());
  await expectFigure('triangles', 4, 64);
  await expectFigure('culled-draws', 1, 15);
});

test('a key takes the camera over', async () => {
  await page.keyboard.down('KeyW');
  await page.waitForSelector('#walking:not(:checked)');
  await page.keyboard.up('KeyW');
});

test('it says what is wrong with a dropped file', async () => {
  await drop({ 'notes.txt': 'hello' });
  await page.getByText('there is no .glb or .gltf').waitFor();
  await drop({ 'solids.gltf': nestedSolids()['solids.gltf'] });
  await page.getByText('solids.gltf needs nested solids.bin').waitFor();
});
