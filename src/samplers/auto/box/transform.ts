// Every change of variables that the default makes on the cube has this one form.
import type { Law } from '../../../core/law.js';
import type { Matrix } from '../../../core/matrix.js';
import { addInto, product } from '../../../linalg/vectors.js';
import { type Domain, type Placed, uniformsAt, unitCubeLaw } from '../../points/domain.js';

export interface Image {
  uniforms: Matrix;
  /** 1 − u to full precision. With it, points may lie as near to a face as the domain resolves. */
  complements?: Matrix;
  /** Absent if the map preserves volume. */
  jacobians?: Float64Array;
  /** As in a design, where the map had to move a point. */
  relativeErrors?: Float64Array;
}

export type FullImage = Required<Omit<Image, 'relativeErrors'>>;

/** A map from a unit cube of its own onto that of a domain. */
export interface Transform {
  apply(uniforms: Matrix, complements?: Matrix): Image;
  /** Of its own cube, if that has another. */
  dimension?: number;
  cuts?: number[][];
  /**
   * The law that the images stand for, with the Jacobians as their importance weights. Without one, the Jacobians multiply
   * the integrand, which is then seen as a function on the transform's own cube.
   */
  law?: Law;
}

/** Places points that may lie very near a face, and says how far rounding may have changed the value at each. */
function placeFinely({ place, resolution, dimension }: Domain, image: Image, complements: Matrix): Placed {
  const { uniforms, relativeErrors = new Float64Array(uniforms.rows) } = image;
  resolution.forEach((least, face) => {
    const gaps = (face & 1 ? complements : uniforms).data;
    // Past the last place a singular integrand goes on rising. The deeper that place, the steeper a rise matters.
    const rise = Math.max(1, (-Math.log(least) - 15) / 12);
    for (let i = 0; i < relativeErrors.length; i++) {
      const ratio = Math.min(1, least / gaps[i * dimension + (face >> 1)]);
      relativeErrors[i] += rise * ratio * ratio;
    }
  });
  const placed = place(uniforms, complements);
  if (placed.relativeErrors) addInto(relativeErrors, placed.relativeErrors);
  return { ...placed, relativeErrors };
}

export function through(domain: Domain, { apply, dimension = domain.dimension, law, cuts }: Transform): Domain {
  const inImage = (base: Matrix) => ({ points: apply(base).uniforms });
  return {
    ...domain,
    dimension,
    locate: undefined,
    // A transform without a law of its own acts on each axis by itself, unless it brings its own cuts.
    cuts: cuts ?? (law ? undefined : domain.cuts && uniformsAt({ dimension, place: inImage }, domain.cuts)),
    law: law ?? unitCubeLaw(dimension),
    place(basePoints, baseComplements) {
      const image = apply(basePoints, baseComplements);
      const { uniforms, complements, jacobians } = image;
      const placed = complements ? placeFinely(domain, image, complements) : domain.place(uniforms);
      if (law) return { ...placed, ratios: jacobians };
      const factors = placed.factors && jacobians ? product(placed.factors, jacobians) : (placed.factors ?? jacobians);
      return { ...placed, basePoints, factors };
    },
  };
}
