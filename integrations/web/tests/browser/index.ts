/** The adapter's tests. They need WebGL, so `tests/node/adapter.test.ts` runs them in a browser. */

import './cameras.js';
import './changes.js';
import './city.js';
import './instances.js';
import './lifetime.js';
import './materials.js';
import './settings.js';

export { names, run } from './cases.js';
