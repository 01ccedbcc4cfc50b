import { defineConfig } from 'vite';
import { manual } from './manual.js';

// Observable Plot writes its styles inline. The dev server needs a socket, so only the built page has the policy.
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

const contentSecurityPolicy = {
  name: 'content-security-policy',
  apply: 'build',
  transformIndexHtml: () => [{ tag: 'meta', attrs: { 'http-equiv': 'Content-Security-Policy', content: POLICY } }],
};

export default defineConfig({
  base: './',
  worker: { format: 'es' },
  plugins: [contentSecurityPolicy, manual],
  // Stan's compiler and the HDF5 and zip readers are fetched only when needed. Found that late, the dev server would reload the page.
  optimizeDeps: { include: ['stanc3', 'h5wasm', '@zip.js/zip.js/lib/zip-core-native.js'] },
});
