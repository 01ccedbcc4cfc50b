import { defineConfig } from 'vite';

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
  plugins: [contentSecurityPolicy],
  // The HDF5 and zip readers are fetched only for a file that needs them. Found that late, the dev server would reload the page.
  optimizeDeps: { include: ['h5wasm', '@zip.js/zip.js/lib/zip-core-native.js'] },
});
