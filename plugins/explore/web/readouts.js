// The numbers beside the plots, and the list of problems.

import { byId, element, update } from "./dom.js";
import { rounded } from "./scale.js";

/** @import {Problem, View} from "./types.js" */

const MOST_ROWS = 40;
const MOST_EIGENVALUES = 4;

/**
 * @param {string} id
 * @param {string[]} header
 * @param {string[][]} rows The first cell of each names it.
 */
function fillTable(id, header, rows) {
  const rowOf = (/** @type {string[]} */ [name, ...cells]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      ...cells.map((cell) => element("td", {}, cell)),
    );
  const shown = rows.slice(0, MOST_ROWS);
  if (rows.length > MOST_ROWS) shown.push([`and ${rows.length - MOST_ROWS} more`]);
  update(byId(id, HTMLTableElement), [
    element(
      "thead",
      {},
      element("tr", {}, ...header.map((name) => element("th", { scope: "col" }, name))),
    ),
    element("tbody", {}, ...shown.map(rowOf)),
  ]);
}

/** @param {number[][]} eigenvalues */
function spectrumOf(eigenvalues) {
  const texts = eigenvalues
    .filter(([, im]) => im >= 0)
    .map(([re, im]) => {
      if (im === 0) return rounded(re, 3);
      return `${Math.abs(re) < 1e-12 * im ? "" : `${rounded(re, 3)} `}± ${rounded(im, 3)}i`;
    });
  return (
    texts.slice(0, MOST_EIGENVALUES).join(", ") + (texts.length > MOST_EIGENVALUES ? ", …" : "")
  );
}

/** @param {View} view */
export function showReadouts({ model, inputs = [], rates = {}, final = {}, equilibria }) {
  const states = model?.states ?? [];
  const starts = new Map(
    inputs.filter(({ kind }) => kind === "start").map(({ name, value }) => [name, value]),
  );
  fillTable(
    "rates",
    ["", "start", "rate at the start", "end"],
    [...new Set([...states, ...Object.keys(final)])].map((name) => [
      name,
      rounded(starts.get(name)),
      rounded(rates[name]),
      rounded(final[name]),
    ]),
  );
  const rows = (equilibria ?? []).map(({ kind, state, eigenvalues }) => [
    kind,
    ...states.map((name) => rounded(state[name])),
    spectrumOf(eigenvalues),
  ]);
  const absence = equilibria ? "None were found." : "They are not sought for this model.";
  fillTable(
    "equilibria",
    rows.length ? ["kind", ...states, "eigenvalues"] : [],
    rows.length ? rows : [[absence]],
  );
}

/** @param {Problem} problem */
export function wordsOf({ message, hint, place }) {
  return `${place ? `Line ${place.line}, column ${place.column}: ` : ""}${message}${hint ? ` (${hint})` : ""}`;
}

/** @param {Problem[]} problems */
export function showProblems(problems) {
  const lists = {
    problems: problems.filter(({ severity }) => severity === "error"),
    notes: problems.filter(({ severity, place }) => severity !== "error" && !place),
  };
  for (const [id, listed] of Object.entries(lists)) {
    update(
      byId(id, HTMLElement),
      listed.map((problem) => element("p", {}, wordsOf(problem))),
    );
  }
}
