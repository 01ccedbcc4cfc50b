import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { expect, onTestFinished } from 'vitest';
import { main } from '../../src/cli/main.js';

/** Runs the command in this process. `terminal` makes standard error look like one, and `screen` standard output. */
export async function lowvar(argv, { stdin = '', terminal = false, screen = false } = {}) {
  const written = { out: '', err: '' };
  const sink = (name) =>
    new Writable({
      write(chunk, _, done) {
        written[name] += chunk;
        done();
      },
    });
  const stderr = Object.assign(sink('err'), { isTTY: terminal });
  const stdout = Object.assign(sink('out'), { isTTY: screen });
  const code = await main(argv, { stdin: Readable.from([Buffer.from(stdin)]), stdout, stderr });
  return { code, ...written };
}

export async function json(argv, options) {
  const { code, out, err } = await lowvar([...argv, '--json'], options);
  expect(code, err).toBe(0);
  return JSON.parse(out);
}

export async function expectFailure(argv, code, message, options) {
  const result = await lowvar(argv, options);
  expect(result.err).toMatch(message);
  expect([result.code, result.out]).toEqual([code, '']);
}

/** A folder that lasts as long as the test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'lowvar-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = (name) => join(folder, name);
  return {
    folder,
    path,
    read: (name) => readFileSync(path(name), 'utf8'),
    write(name, text) {
      writeFileSync(path(name), text);
      return path(name);
    },
  };
}
