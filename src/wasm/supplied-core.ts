// For hosts that run WebAssembly only if it was compiled before the program started.
import { LowvarError } from '../core/errors.js';
import { invalid } from '../core/input/options.js';
import { adoptCore, requireWebAssembly } from './core.js';
import { CORE_DIGEST } from './generated/digest.js';

/** Runs lowvar on `module`, the compiled form of this package's `lowvar/core.wasm`. Call it before anything else. */
export function useCore(module: WebAssembly.Module): void {
  requireWebAssembly();
  if (!(module instanceof WebAssembly.Module))
    throw invalid('The core', module, "a WebAssembly.Module, the compiled form of 'lowvar/core.wasm'");
  // Kernels take raw pointers, so those of another build could run and give wrong numbers.
  const [digest] = WebAssembly.Module.customSections(module, 'lowvar');
  if (!digest || String.fromCharCode(...new Uint8Array(digest)) !== CORE_DIGEST) {
    const message =
      "The module is not the core of this build of lowvar. Use 'lowvar/core.wasm', unchanged, from the same package as the JavaScript.";
    throw new LowvarError('INVALID_INPUT', message);
  }
  adoptCore(module);
}
