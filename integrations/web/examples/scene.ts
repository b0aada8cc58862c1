import { DepthBuffer, Occluder, Scene, Visibility, init } from 'masked-occlusion';

await init();
const translation = (x: number, y: number, z: number) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1];
const cube = [-1, -1, -1, 1, 1, 1]; // the least corner, and then the greatest

// When the level loads.
const wall = Occluder.bake({
  positions: new Float32Array([-5, -5, 0, 5, -5, 0, 5, 5, 0, -5, 5, 0]),
  indices: new Uint16Array([0, 1, 2, 0, 2, 3]),
});
const scene = new Scene();
scene.add({ occluder: wall, matrix: translation(0, 0, -10) });
scene.add({ bounds: cube, matrix: translation(0, 0, -5) });
const car = scene.add({ bounds: cube });
const buffer = new DepthBuffer(1920, 1080); // canvas.width and canvas.height
buffer.setScreen({ multisampled: true }); // as a WebGL canvas is by default

// Each frame. This projection is 90° high, with its near plane at 0.1 and no far plane.
const projection = [9 / 16, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, -1, 0, 0, -0.2, 0];
scene.setMatrix(car, translation(0, 0, -20));
const visible = scene.cull({ worldToView: translation(0, 0, 0), projection }, buffer);
console.log(`${visible.length} visible, ${scene.statistics.occluded} occluded`); // 1 visible, 1 occluded
console.log(visible.includes(car)); // false

// The buffer then answers further questions.
console.log(buffer.testBox(cube, translation(2, 0, -30)) === Visibility.Occluded); // true
