import { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';

const renderer = new THREE.WebGLRenderer({ antialias: true });
renderer.setSize(innerWidth, innerHeight);
document.body.append(renderer.domElement);
const camera = new THREE.PerspectiveCamera(60, innerWidth / innerHeight, 0.1, 1000);
const scene = new THREE.Scene();

// A wall, and a hundred balls behind it.
const material = new THREE.MeshNormalMaterial();
const wall = new THREE.Mesh(new THREE.BoxGeometry(8, 4, 1), material);
scene.add(wall.translateZ(-10));
const ball = new THREE.SphereGeometry(0.4);
for (let i = 0; i < 100; i++) {
  scene.add(new THREE.Mesh(ball, material).translateX((i % 10) - 4.5).translateZ(-20 - Math.floor(i / 10)));
}

const culler = await OcclusionCuller.create(renderer, scene, camera); // This is the only line that culling needs.

addEventListener('pointermove', ({ clientX }) => (wall.position.x = 16 * (clientX / innerWidth - 0.5)));
renderer.setAnimationLoop(() => {
  renderer.render(scene, camera);
  document.title = `Culled ${culler.statistics.culledDraws} of ${culler.statistics.draws} draws`;
});
