// Warm default calls with a function that costs next to nothing, against the commit in LOWVAR_AGAINST, if there is one.
import { pathToFileURL } from 'node:url';
import * as current from 'lowvar';
import { interleave, report, warmed } from '../harness.js';
import { DEFAULT_CALLS } from '../problems/default-calls.js';
import { bundle, hashOfCommit } from '../scoreboard/trees.js';

const commit = process.env.LOWVAR_AGAINST;
const earlier = commit && (await import(pathToFileURL(await bundle(hashOfCommit(commit)))));
/** The route depends on the seed, so a sample has several. */
const SEEDS = 4;

for (const [name, call] of Object.entries(DEFAULT_CALLS)) {
  const sideOf = (label, lowvar) => {
    const take = warmed(() => {
      for (let seed = 1; seed <= SEEDS; seed++) call(lowvar, seed);
    }, 3);
    return () => ({ [label]: take() / SEEDS });
  };
  const { lowvar, ...theirs } = interleave(
    [sideOf('lowvar', current), ...(earlier ? [sideOf(commit, earlier)] : [])],
    5,
  );
  report(name, lowvar, theirs);
}
