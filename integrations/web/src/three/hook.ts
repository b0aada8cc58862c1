/**
 * Gets hold of the list of draws that three.js has built for a view, before it sorts and draws them.
 *
 * By then three.js has updated the matrices, chosen levels of detail, and left out what is invisible, on other layers
 * or outside the frustum. Shadow maps, mirrors and ray casts do not use this list, so taking a draw out of it changes
 * nothing else, and nothing has to be put back afterwards.
 *
 * There is no callback for that moment. But the renderer asks `renderLists.get` for an empty list just before it walks
 * the scene, and on its walk it calls `update` on every `LOD`. So `get` makes an `LOD` the scene's last child, and
 * its `update` takes it out again and hands over the list.
 */

import { LOD, type Camera, type Object3D, type WebGLRenderList, type WebGLRenderer } from 'three';

/** A list of draws, and what it was built for. */
export interface BuiltList {
  readonly list: WebGLRenderList;
  readonly camera: Camera;
  /** 0, or more in a render that was started inside another. */
  readonly depth: number;
  /** The renderer goes on to visit the objects that are added here, which uploads their attributes. */
  readonly uploads: Object3D[];
}

export interface ListEditor {
  readonly scene: Object3D;
  /** Returns whether the list was this editor's to change. */
  edit(built: BuiltList): boolean;
}

const hooks = new WeakMap<WebGLRenderer, Hook>();

/** Returns a function that removes the editor. */
export function addListEditor(renderer: WebGLRenderer, editor: ListEditor): () => void {
  const hook = hooks.get(renderer) ?? new Hook(renderer);
  hooks.set(renderer, hook);
  hook.editors.push(editor);
  return () => {
    hook.editors.splice(hook.editors.indexOf(editor), 1);
  };
}

/** One for each renderer. It stays for the renderer's life, and does nothing while it has no editors. */
class Hook {
  readonly editors: ListEditor[] = [];
  readonly #lastChild = new LOD();
  #walk: { scene: Object3D; list: WebGLRenderList; depth: number } | undefined;

  constructor(renderer: WebGLRenderer) {
    this.#lastChild.layers.test = () => true;
    this.#lastChild.update = (camera) => this.#handOver(camera);
    this.#wrap(renderer);
    // The renderer makes new lists for a restored context, in a listener that runs before this one.
    renderer.domElement.addEventListener('webglcontextrestored', () => this.#wrap(renderer));
  }

  #wrap({ renderLists }: WebGLRenderer): void {
    const get = renderLists.get.bind(renderLists);
    renderLists.get = (scene, depth) => {
      const list = get(scene, depth);
      // The last walk never reached its end if it threw.
      this.#leaveScene();
      this.#lastChild.children.length = 0;
      if (scene.visible && this.editors.some((editor) => editor.scene === scene)) {
        // Unlike `add`, this sends no events.
        scene.children.push(this.#lastChild);
        this.#walk = { scene, list, depth };
      }
      return list;
    };
  }

  #handOver(camera: Camera): void {
    if (!this.#walk) return;
    const { scene, list, depth } = this.#walk;
    this.#leaveScene();
    const built = { list, camera, depth, uploads: this.#lastChild.children };
    this.editors.some((editor) => editor.scene === scene && editor.edit(built));
  }

  #leaveScene(): void {
    const children = this.#walk?.scene.children ?? [];
    const index = children.lastIndexOf(this.#lastChild);
    if (index >= 0) children.splice(index, 1);
    this.#walk = undefined;
  }
}
