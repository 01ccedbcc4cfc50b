// Integrals on a line with QUADPACK's results, and smooth ones in more dimensions with Cuhre's.
import { fixture } from './cube.js';

/** `compile` is `compileExpression` from `lowvar/io`, from the source or the package. */
export function quadratureProblems(compile, set = 'quadrature') {
  const { line, smooth } = fixture(set);
  const problemOf = ({ formula, bounds, ...rest }) => ({
    name: formula,
    ...rest,
    bounds: bounds.map((ends) => ends.map(Number)),
    g: compile(
      formula,
      bounds.map((_, j) => `x${j + 1}`),
    ),
  });
  return { line: line.map(problemOf), smooth: smooth.map(problemOf) };
}
