import type { DepthBuffer } from 'masked-occlusion';

/** Blue, so that it cannot be taken for a depth. */
const EMPTY = [16, 32, 84, 255];

/** Paints a perspective view's depths at the canvas's width: white at `near`, and black at `far`. */
export function paintDepth(canvas: HTMLCanvasElement, buffer: DepthBuffer, near: number, far: number): void {
  const { width } = canvas;
  const height = Math.ceil((width * buffer.height) / buffer.width);
  const depths = buffer.readDepth();
  const image = new ImageData(width, height);
  for (let y = 0; y < height; y++) {
    const row = Math.floor((y * buffer.height) / height) * buffer.width;
    for (let x = 0; x < width; x++) {
      const depth = depths[row + Math.floor((x * buffer.width) / width)];
      // A depth is 1 over the distance. On a logarithmic scale, near and far things both show their shape.
      const grey = (255 * Math.log(far * depth)) / Math.log(far / near);
      image.data.set(depth > 0 ? [grey, grey, grey, 255] : EMPTY, 4 * (y * width + x));
    }
  }
  canvas.height = height;
  canvas.getContext('2d')?.putImageData(image, 0, 0);
}
