/** A page cannot read its processor time, so this is elapsed time, and needs an idle machine. */
export const clock = () => performance.now() / 1000;

/** As in ../host.js. The request is synchronous, so the page is idle while a peer is timed. */
export function runPeer(...job) {
  const request = new XMLHttpRequest();
  request.open('POST', '/peer', false);
  request.send(JSON.stringify(job));
  if (request.status !== 200) throw new Error(request.responseText);
  return JSON.parse(request.responseText);
}

export const readCore = async () => (await fetch('/build/core.wasm')).arrayBuffer();
