// Units of time, in days. A year is a Julian one, and a month its twelfth.

export const TIME_UNITS = new Map([
  ["seconds", 1 / 86400],
  ["minutes", 1 / 1440],
  ["hours", 1 / 24],
  ["days", 1],
  ["weeks", 7],
  ["months", 365.25 / 12],
  ["years", 365.25],
]);

/** @param {string | null | undefined} unit */
export function daysIn(unit) {
  return TIME_UNITS.get(`${unit?.toLowerCase().replace(/s$/, "")}s`);
}
