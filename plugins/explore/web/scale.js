// From values to places along an axis, round values, and numbers for people.

/** @import {Axis} from "./types.js" */

export class Scale {
  /**
   * @param {number} low
   * @param {number} high
   * @param {boolean} log
   */
  constructor(low, high, log) {
    this.low = low;
    this.high = high;
    this.log = log;
    this.origin = log ? Math.log(low) : low;
    this.length = (log ? Math.log(high) : high) - this.origin;
  }

  /**
   * The axis's own limits, or else those that hold `lists` with `margin` of the length to spare.
   * @param {Axis} axis
   * @param {(number | null)[][]} lists
   * @param {number} margin
   */
  static around(axis, lists, margin) {
    if (axis.limits) return new Scale(axis.limits[0], axis.limits[1], axis.log);
    let low = Infinity;
    let high = -Infinity;
    for (const list of lists) {
      for (const value of list) {
        if (value === null || !(Math.abs(value) < 1e300) || (axis.log && value < 1e-300)) continue;
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
    if (low > high) return new Scale(axis.log ? 1 : 0, 10, axis.log);
    if (high - low <= Math.max(1e-11 * Math.abs(high), 1e-300)) {
      const half = axis.log || Math.abs(high) > 1e-290 ? Math.abs(high) / 10 : 1;
      return new Scale(low - half, high + half, axis.log);
    }
    const tight = new Scale(
      !axis.log && margin && low > 0 && low < high / 4 ? 0 : low,
      high,
      axis.log,
    );
    const lowest = axis.log ? 1e-305 : -Infinity;
    const top = Math.min(tight.valueAt(1 + margin), 1e305);
    return new Scale(Math.max(tight.valueAt(-margin), lowest), top, axis.log);
  }

  /**
   * 0 at the low end and 1 at the high; not finite for a value that has no place.
   * @param {number | null} value
   */
  share(value) {
    if (value === null) return NaN;
    return ((this.log ? Math.log(value) : value) - this.origin) / this.length;
  }

  /** @param {number} share */
  valueAt(share) {
    const value = this.origin + share * this.length;
    return this.log ? Math.exp(value) : value;
  }

  /** @param {number} intervals */
  ticks(intervals) {
    if (!this.log || this.high < 8 * this.low)
      return roundValues(this.low, this.high, intervals, 0);
    const [low, high] = [Math.log10(this.low), Math.log10(this.high)];
    const decades =
      high - low > 2
        ? roundValues(low, high, intervals, 1)
        : [0, 1, 2].map((k) => Math.floor(low) + k);
    return decades
      .flatMap((decade) =>
        (high - low > 2 ? [1] : [1, 2, 5]).map((digit) => Number(`${digit}e${decade}`)),
      )
      .filter((value) => value >= this.low && value <= this.high);
  }
}

/**
 * The least of 1, 2 and 5 times a power of ten that reaches `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const decade = Math.floor(Math.log10(least));
  const steps = [1, 2, 5, 10].map((digit) => Number(`${digit}e${decade}`));
  return steps.find((step) => step >= least * (1 - 1e-9)) ?? 1;
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} intervals
 * @param {number} leastStep
 */
function roundValues(low, high, intervals, leastStep) {
  const step = roundStep(Math.max(leastStep, (high - low) / Math.max(intervals, 3)));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(14)));
}

/**
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function rounded(value, digits = 6) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "—";
  const short = Number(value.toPrecision(digits));
  const plain = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e6);
  return (plain ? String(short) : short.toExponential()).replace("e+", "e").replaceAll("-", "−");
}

/**
 * @param {{low: number | null, high: number | null}} range
 * @param {number} value
 */
export function isInRange({ low, high }, value) {
  return value >= (low ?? -Infinity) && value <= (high ?? Infinity);
}
