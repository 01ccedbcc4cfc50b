// What differs between Node and browsers. Node's modules are asked for at run time, so that no bundler sees them.

type NodeModules = {
  worker_threads: typeof import('node:worker_threads');
  os: typeof import('node:os');
  url: typeof import('node:url');
};

function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] | undefined {
  return globalThis.process?.getBuiltinModule?.(name) as NodeModules[Name] | undefined;
}

/** Resolves once timers, input and painting have had their turn. `setTimeout` would add a delay of its own. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (globalThis.setImmediate) return void globalThis.setImmediate(resolve);
    // Cloudflare Workers may have neither.
    if (!globalThis.MessageChannel) return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

export function countCores(): number {
  return nodeModule('os')?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** A path is taken from the working directory in Node, and from the page in a browser. */
export function absoluteUrl(place: string): string {
  // Two letters at least, since one is a Windows drive.
  if (/^[a-z][a-z\d+.-]+:/i.test(place)) return place;
  return (
    nodeModule('url')?.pathToFileURL(place).href ?? new URL(place, globalThis.document?.baseURI ?? location.href).href
  );
}

export interface Port {
  post(message: unknown, transfer: ArrayBuffer[]): void;
}

export interface Thread extends Port {
  /** Whether it keeps a Node process alive. */
  hold(held: boolean): void;
  terminate(): void;
}

let scriptUrl: string | undefined;

/** Starts a worker from the text of its script, which is the same at every call. There is no file for a bundler to miss. */
export function startThread(
  script: string,
  onMessage: (message: unknown) => void,
  onDeath: (why: string) => void,
): Thread {
  const node = globalThis.document && globalThis.Worker ? undefined : nodeModule('worker_threads');
  if (node) {
    const worker = new node.Worker(script, { eval: true });
    worker.on('message', onMessage);
    worker.on('messageerror', (error) => onDeath(String(error)));
    worker.on('error', (error) => onDeath(String(error)));
    worker.on('exit', (code) => onDeath(`it exited with code ${code}`));
    return {
      post: (message, transfer) => worker.postMessage(message, transfer),
      hold: (held) => (held ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  }
  if (!globalThis.Worker)
    throw new Error('workers need a browser, or Node 20.16 or later in the 20 line, or 22.3 or later');
  scriptUrl ??= URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
  const worker = new Worker(scriptUrl, { name: 'lowvar' });
  worker.onmessage = ({ data }) => onMessage(data);
  worker.onmessageerror = () => onDeath('its reply could not be read');
  worker.onerror = (event) => {
    event.preventDefault();
    onDeath(event.message || "it could not start; a content security policy must allow 'worker-src blob:'");
  };
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    hold() {},
    terminate: () => worker.terminate(),
  };
}

/** Inside a worker: its end of the channel. `onDeath` is called for deaths that its owner would never hear of. */
export function joinOwner(onMessage: (message: unknown) => void, onDeath: (why: string) => void): Port {
  const port = nodeModule('worker_threads')?.parentPort;
  const unreadable = () => onDeath('a request could not be read');
  if (port) {
    port.on('message', onMessage).on('messageerror', unreadable);
    return { post: (message, transfer) => port.postMessage(message, transfer) };
  }
  addEventListener('message', ({ data }) => onMessage(data));
  addEventListener('messageerror', unreadable);
  addEventListener('unhandledrejection', ({ reason }) => onDeath(String(reason)));
  const close = self.close.bind(self);
  self.close = () => {
    onDeath('it closed itself');
    close();
  };
  return { post: (message, transfer) => postMessage(message, { transfer }) };
}
