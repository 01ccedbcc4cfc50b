// Towards an infinite end a sound formula may overflow once it has died out, as x³⁰ · exp(−x) does. Values there count as 0
// on trust. That draws nodes to the stretch in between, and those must show that the integrand has indeed died out.

/** A stretch this narrow, as a share of its distance from 0, has had its chance to show that. A plain limit. */
const NARROW = 2 ** -10;

/** One infinite end of a line. Places are measured outwards. */
export class Overflow {
  #outermostValue = { place: -Infinity, size: 0 };
  #innermostFailure = Infinity;

  see(place: number, size: number): void {
    if (place > this.#outermostValue.place) this.#outermostValue = { place, size };
  }

  /** Whether a failure lies beyond every value, and so may count as 0. */
  excuses(place: number): boolean {
    if (!(place > this.#outermostValue.place)) return false;
    this.#innermostFailure = Math.min(this.#innermostFailure, place);
    return true;
  }

  /** Whether the last value before the failures is negligible beside the `largest`, or there are none. */
  isBorneOut(largest: number): boolean {
    return this.#innermostFailure === Infinity || this.#outermostValue.size <= Number.EPSILON * largest;
  }

  /** Whether there is an overflow that has been borne out, and the place lies beyond the last value. */
  covers(place: number, largest: number): boolean {
    return this.#innermostFailure < Infinity && this.isBorneOut(largest) && place > this.#outermostValue.place;
  }

  isRefuted(largest: number): boolean {
    const { place } = this.#outermostValue;
    return !this.isBorneOut(largest) && this.#innermostFailure - place < NARROW * Math.abs(place);
  }
}
