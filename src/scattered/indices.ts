// Sobol indices from a fit: those of its expansion on the net, with the witnesses' residuals for their bars.
import { asColumn, rowRange, selectEntries, selectRows } from '../core/matrix.js';
import { pause, type Work } from '../core/work.js';
import { columnSpreads } from '../linalg/moments.js';
import { dot, effectiveSize, plus, product, scaled, shifted } from '../linalg/vectors.js';
import { typicalRows } from '../linalg/weights.js';
import { Random } from '../random/random.js';
import { type Indices, indicesOf, type Report } from '../sensitivity/analyze.js';
import { fitHalves, meanSquareOf } from '../sensitivity/fit.js';
import { standardOf } from '../sensitivity/given.js';
import { heldOutAnalysis } from '../sensitivity/held-out.js';
import { quantilesOf, requireSizes } from '../sensitivity/inputs.js';
import { modelOf } from '../sensitivity/model.js';
import { type Fit, witnessed } from './fit.js';
import type { Survey } from './survey.js';

/** A plain limit on time. The survey's net is no smaller. */
const EXPANDED = 8192;

export function* indicesOfFit(fit: Fit, survey: Survey, output: number, report: Report): Work<Indices> {
  const { law, witnesses, net } = survey;
  const { masses } = witnesses;
  requireSizes(survey.points.rows, law.dimension);
  const random = new Random(0);
  const { families, inputs } = standardOf(rowRange(net.points, 0, EXPANDED), law, random);
  const space = { families, quantiles: quantilesOf(law) };
  const all = standardOf(selectRows(survey.points, witnesses.rows), law, random).inputs;
  const values = witnessed(survey, output);
  // The formulas of the indices take points of equal weight.
  const typical = typicalRows(masses, Math.ceil(effectiveSize(masses)));
  const table = { ...space, inputs: selectRows(all, typical), values: asColumn(selectEntries(values, typical)) };

  const { means, deviations } = columnSpreads(asColumn(values), masses);
  const standard = (own: Float64Array) => scaled(shifted(own, -means[0]), 1 / deviations[0]);
  const [indices] = yield* indicesOf(table, report, function* () {
    const predicted = standard(fit.at(rowRange(net.inputs, 0, EXPANDED)));
    const model = yield* modelOf({ ...space, inputs, values: predicted }, function* (runs) {
      yield* pause();
      return fitHalves(runs);
    });
    const [{ expansion }] = model.folds;
    const lost = plus(standard(fit.at(selectRows(survey.inputs, witnesses.rows))), expansion.at(all), -1);
    const left = plus(lost, fit.residuals, 1 / deviations[0]);
    const some = selectEntries(left, typical);
    const residuals = scaled(some, Math.sqrt(dot(product(left, left), masses) / meanSquareOf(some)) || 1);
    const folds = [{ expansion, inputs: table.inputs, residuals }];
    return { ...heldOutAnalysis({ ...model, folds, inflation: fit.inflation }), method: fit.method };
  });
  return indices;
}
