// The terms of a sparse interpolant. Each kernel works on the newest `count` of them, from number `first`, which were the
// candidates `chosen` and have the multi-indices `indices`, d entries a row.
import { at, get, getInt, set, setInt } from '../memory';
import { addCandidate, candidateAt } from './candidates';
import { hornerFactor, newtonAt } from './newton';

@unmanaged
class Term {
  priority!: f64;
  mean!: f64;
  /** It has a link for each axis on which its index is not 0, in their order. */
  firstLink!: i32;
  endLink!: i32;
  /** The link from its newest child, or −1. */
  newest!: i32;
  /** It is the term `stem` times function `degree` of its last linked `axis`. */
  stem!: i32;
  axis!: i32;
  degree!: i32;
}

/** The index of `child` is that of `parent` with the entry of `axis` higher by 1. */
@unmanaged
class Link {
  axis!: i32;
  parent!: i32;
  child!: i32;
  /** The link from the parent's next older child, or −1. */
  older!: i32;
}

function termAt(terms: usize, t: i32): Term {
  return changetype<Term>(terms + t * offsetof<Term>());
}

function linkAt(links: usize, l: i32): Link {
  return changetype<Link>(links + l * offsetof<Link>());
}

/** The new terms must be zeros, and their links start at number `next`. */
export function linkTerms(
  terms: usize,
  links: usize,
  first: i32,
  count: i32,
  indices: usize,
  d: i32,
  chosen: usize,
  next: i32,
): void {
  for (let i = 0; i < count; i++) {
    const term = termAt(terms, first + i);
    const candidate = candidateAt(chosen, i);
    let known = termAt(terms, candidate.parent).firstLink;
    term.firstLink = next;
    term.newest = -1;
    for (let axis = 0; axis < d; axis++) {
      const degree = getInt(indices, i * d + axis);
      if (degree === 0) continue;
      let parent = candidate.parent;
      if (axis !== candidate.axis) {
        // One down from the known parent along this axis, and then one up along the candidate's.
        let up = linkAt(links, termAt(terms, linkAt(links, known++).parent).newest);
        while (up.axis !== candidate.axis) up = linkAt(links, up.older);
        parent = up.child;
      } else if (degree > 1) known++;
      const link = linkAt(links, next);
      link.axis = axis;
      link.parent = parent;
      link.child = first + i;
      link.older = termAt(terms, parent).newest;
      termAt(terms, parent).newest = next++;
    }
    term.endLink = next;
  }
}

/** A term has a row of values, and then for each link a row of what is left after differencing along its axis too. */
function differencesOf(differences: usize, terms: usize, t: i32, stage: i32, outputs: i32): usize {
  return at(differences, (termAt(terms, t).firstLink + t + stage) * outputs);
}

/**
 * Finds the surpluses one axis at a time, from the terms below on that axis, at a cost of the total degree. The new rows
 * of `differences` must be zeros. A term's priority is its size, or the share `inherited` of its guess if that is more.
 * Returns the largest of the weighted values.
 */
export function differenceTerms(
  terms: usize,
  links: usize,
  first: i32,
  count: i32,
  indices: usize,
  d: i32,
  chosen: usize,
  starts: usize,
  segments: usize,
  functions: usize,
  values: usize,
  scales: usize,
  outputs: i32,
  differences: usize,
  inherited: f64,
): f64 {
  let largest = 0.0;
  for (let i = 0; i < count; i++) {
    const term = termAt(terms, first + i);
    const stages = term.endLink - term.firstLink;
    const own = at(values, i * outputs);
    let row = differencesOf(differences, terms, first + i, 0, outputs);
    let norm = 1.0;
    for (let j = 0; j < outputs; j++) set(row, j, get(own, j));
    term.mean = 1;
    for (let stage = 0; stage < stages; stage++) {
      const link = linkAt(links, term.firstLink + stage);
      const degree = getInt(indices, i * d + link.axis);
      const stride = getInt(segments, link.axis);
      const ofAxis = changetype<usize>(newtonAt(functions, getInt(starts, link.axis)));
      const node = newtonAt(ofAxis, degree);
      const before = row;
      row = at(row, outputs);
      let stem = link.parent;
      for (let k = degree - 1, inSegment = degree - stride; k > 0; k--) {
        if (k === inSegment) {
          const factor = hornerFactor(ofAxis, stride, k, node.place);
          const lower = differencesOf(differences, terms, stem, stage + 1, outputs);
          for (let j = 0; j < outputs; j++) set(row, j, (get(row, j) + get(lower, j)) * factor);
          inSegment -= stride;
        }
        stem = linkAt(links, termAt(terms, stem).firstLink + stage).parent;
      }
      const constant = differencesOf(differences, terms, stem, stage, outputs);
      for (let j = 0; j < outputs; j++) set(row, j, get(before, j) - get(constant, j) - get(row, j));
      term.stem = stem;
      term.axis = link.axis;
      term.degree = degree;
      term.mean *= node.mean;
      norm *= node.norm;
    }
    const guess = candidateAt(chosen, i).priority;
    let size = guess < Infinity ? inherited * guess : 0;
    for (let j = 0; j < outputs; j++) {
      size = max(size, norm * get(scales, j) * abs(get(row, j)));
      largest = max(largest, norm * get(scales, j) * abs(get(own, j)));
    }
    // The constant term says nothing of the variation, and with breaks nor does a segment's constant.
    term.priority = stages > 1 || term.degree >= getInt(segments, term.axis) ? size : Infinity;
  }
  return largest;
}

/**
 * A child becomes a candidate when the last of its parents becomes a term, with the least of their priorities, if that is
 * above `least` and its axis has a function for it. `tallies` and `priorities` have d entries. Returns the heap's size.
 */
export function offerChildren(
  terms: usize,
  links: usize,
  first: i32,
  count: i32,
  indices: usize,
  d: i32,
  starts: usize,
  heap: usize,
  size: i32,
  least: f64,
  tallies: usize,
  priorities: usize,
): i32 {
  for (let t = first; t < first + count; t++) {
    const term = termAt(terms, t);
    for (let axis = 0; axis < d; axis++) {
      setInt(tallies, axis, term.firstLink);
      set(priorities, axis, term.priority);
    }
    // The other parents of its child along an axis are the children of its own parents along that axis.
    for (let l = term.firstLink; l < term.endLink; l++) {
      for (let up = termAt(terms, linkAt(links, l).parent).newest; up >= 0; up = linkAt(links, up).older) {
        const link = linkAt(links, up);
        if (link.child > t) continue;
        setInt(tallies, link.axis, getInt(tallies, link.axis) + 1);
        set(priorities, link.axis, min(get(priorities, link.axis), termAt(terms, link.child).priority));
      }
    }
    for (let axis = 0; axis < d; axis++) {
      if (getInt(tallies, axis) < term.endLink || !(get(priorities, axis) > least)) continue;
      const next = getInt(starts, axis) + getInt(indices, (t - first) * d + axis) + 1;
      if (next < getInt(starts, axis + 1)) addCandidate(heap, size++, get(priorities, axis), t, axis);
    }
  }
  return size;
}
