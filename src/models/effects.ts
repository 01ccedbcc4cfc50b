// Partial non-centring (Papaspiliopoulos, Roberts and Sköld 2007; Gorinova, Moore and Hoffman 2020). An effect θ has a normal
// prior whose mean μ and scale σ depend on other parameters. If its log likelihood were bθ − qθ²/2, then given those it would be
// normal, with the deviation s = σ/√(1 + qσ²) and the mean μ + s²(b − qμ). The new coordinate is θ standardised by that law.
// It is the non-centred form where the data say little, and the centred one where they say much. Any q and b give the same posterior.
import type { Effects } from '../core/law.js';
import { once } from '../core/lazy.js';
import { indexRange } from '../core/matrix.js';
import { compileOutputs } from '../tape/compile.js';
import { INPUT } from '../tape/graph.js';
import { type Definition, substitute } from '../tape/substitute.js';
import type { Scalar, Tape, Variable } from '../tape/tape.js';
import { tapedLaw } from './taped.js';

export interface NormalEffect {
  /** One of the tape's inputs. */
  value: Variable;
  mean: Scalar;
  scale: Scalar;
  logScale: Scalar;
}

export function effectsOf(source: Tape, logDensity: Scalar, dimension: number, effects: NormalEffect[]): Effects {
  const coordinates = effects.map(({ value }) => source.graph.offsets[value.node]);
  const deviations = once(() => effects.map(({ value, mean }) => source.sub(value, mean) as Variable));
  return {
    coordinates,
    priorGradients(points) {
      const gradients = effects.map(({ scale }, k) => source.div(source.neg(deviations()[k]), source.square(scale)));
      return compileOutputs(source, gradients)(points);
    },
    standardized(precisions, slopes) {
      const definitions = new Map<number, Definition>();
      const logJacobians: Scalar[] = [];
      for (const [k, { value, mean, scale, logScale }] of effects.entries()) {
        const deviation = deviations()[k];
        definitions.set(value.node, { needs: [mean, deviation], make: (tape, [mu, offset]) => tape.add(mu, offset) });
        // The prior reads θ − μ itself, which would lose its digits if it were added to μ and taken off again.
        definitions.set(deviation.node, {
          needs: [mean, scale, logScale],
          make(tape, [mu, sigma, logSigma], inputs) {
            const ratio = tape.add(1, tape.mul(precisions[k], tape.square(sigma)));
            const s = tape.div(sigma, tape.apply('sqrt', ratio));
            logJacobians.push(logSigma, tape.mul(-0.5, tape.apply('log', ratio)));
            const pull = tape.mul(s, tape.sub(slopes[k], tape.mul(precisions[k], mu)));
            return tape.mul(s, tape.add(pull, inputs[coordinates[k]]));
          },
        });
      }
      const inputs = indexRange(0, dimension).map((j) => source.scalarOf(source.graph.close(INPUT, j)));
      const copied = substitute(source, [logDensity, ...inputs], definitions);
      if (!copied) return undefined;
      const { tape, roots } = copied;
      return {
        law: tapedLaw(tape, tape.add(roots[0], tape.sum(logJacobians)), { dimension, rejectsNaN: true }),
        restore: compileOutputs(tape, roots.slice(1)),
      };
    },
  };
}
