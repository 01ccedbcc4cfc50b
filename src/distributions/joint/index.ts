// Inputs side by side, with names and a copula if the user gives them.
import { LowvarError, show } from '../../core/errors.js';
import { isArrayLike, isRecord, requireSame } from '../../core/input/arrays.js';
import { isNamed } from '../../core/input/named.js';
import { type Check, invalid, listOf, required, text } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { independentLaw } from '../independent.js';
import { publish } from '../pointwise.js';
import type { BuiltInDistribution, Distribution } from '../types.js';
import { dependentLaw } from './copula.js';
import { type Dependence, readCopula } from './dependence.js';

function readNames(given: unknown, count: number): string[] {
  const names = listOf(text)(given, 'joint.names');
  requireSame(names.length, count, `joint.names has ${names.length} entries`, `there are ${count} components`);
  const bad = names.find((name, j) => name === '__proto__' || names.indexOf(name) < j);
  if (bad === undefined) return names;
  throw new LowvarError(
    'INVALID_INPUT',
    `An input cannot be called ${show(bad)}${bad === '__proto__' ? '' : ' twice'}.`,
  );
}

/** A stored copy lists its `names` apart from the components, since not every store of JSON keeps the order of keys. */
export function jointOf(
  read: Check<Law>,
  given: unknown,
  dependence?: Dependence,
  storedNames?: unknown,
): BuiltInDistribution<'joint'> {
  const isObject = isNamed(given) && typeof given.dimension !== 'number';
  const list = isObject ? Object.values(given) : given;
  if (!isArrayLike(list) || list.length === 0) {
    throw invalid('joint.components', given, 'an object with a distribution for each name, or an array of them');
  }
  const components = Array.from(list) as Distribution[];
  const keys = isObject ? Object.keys(given) : storedNames;
  const names = keys === undefined ? undefined : readNames(keys, components.length);
  const labels = components.map((_, j) => (names ? `joint.components.${names[j]}` : `joint.components[${j}]`));
  const margins = components.map((component, j) => read(component, labels[j]));
  const isStated = isRecord(dependence) && Object.values(dependence).some((entry) => entry !== undefined);
  margins.forEach(({ dimension, fromUniform }, j) => {
    if (names || isStated) {
      const got = `${labels[j]} has dimension ${dimension}`;
      requireSame(dimension, 1, got, `an input that is ${names ? 'named' : 'correlated'} must have dimension 1`);
    }
    if (isStated) required(fromUniform, `${labels[j]}.quantile`, 'to give the inputs a correlation or a copula');
  });
  const copula = readCopula(dependence, margins, names);
  const law = { ...(copula ? dependentLaw(margins, copula) : independentLaw(margins)), names };
  if (copula) Object.freeze(copula).correlation.forEach(Object.freeze);
  return publish(
    { type: 'joint', dimension: law.dimension, components, ...(names && { names }), ...(copula && { copula }) },
    law,
    margins.every((margin) => margin.spec),
  );
}
