// The whole calls on request, in a process of their own: the tools that drive a browser would slow them down.
import { CALLS } from '../calls.js';
import { clock } from '../host.js';

let call;

process.on('message', ({ name, n, count }) => {
  if (name) call = CALLS[name].prepare(n);
  const start = clock();
  for (let i = 0; i < count; i++) call();
  process.send((clock() - start) / count);
});
