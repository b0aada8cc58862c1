import { Occluder, init, readBakedFile, writeBakedFile } from 'masked-occlusion';

await init();

// In the tool that builds the level:
const wall = Occluder.simplify({ positions: new Float32Array([-5, 0, 0, 5, 0, 0, 0, 5, 0]) });
const bytes = writeBakedFile([wall], 'wall, version 1');

// In the game, with the bytes from `await response.arrayBuffer()`:
const { occluders, metadata } = readBakedFile(bytes);
console.log(`${new TextDecoder().decode(metadata)}: ${occluders[0].triangleCount} triangle`);
