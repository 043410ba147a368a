// The files that the page without a server saves.

/** @import {Model, Settings} from "./types.js" */
/** @import {Run} from "./solver.js" */

const USUAL_POINTS = 201;

/** @param {Run} run */
function outputTimes({ model, plan, pieces, direction, rounding }) {
  const { discard: begin = plan.from, points, every, times } = model.description.defaults;
  if (times) return times;
  if (!points && !every && plan.method !== "auto") {
    return [plan.from, ...pieces.map(({ end }) => end)].filter(
      (t) => direction * (t - begin) >= -rounding,
    );
  }
  const length = every
    ? Math.floor(Math.abs(plan.to - begin) / every + 1e-9) + 1
    : (points ?? USUAL_POINTS);
  return Array.from({ length: begin === plan.to ? 1 : length }, (_, k) => {
    const offset = every
      ? direction * every * k
      : ((plan.to - begin) * k) / Math.max(1, length - 1);
    return Number((begin + offset).toPrecision(15));
  });
}

/**
 * A row at an event's time shows the state after it.
 * @param {Run} run
 */
export function csvOf(run) {
  if (run.failure) throw new Error(run.failure);
  const { model, pieces, direction, rounding } = run;
  const before = outputTimes(run).filter((t) => !run.stopped || direction * (run.t - t) > rounding);
  const wanted = before.filter((t) => direction * (t - run.t) <= rounding);
  let index = 0;
  const rows = (run.stopped ? [...wanted, run.t] : wanted).map((t) => {
    while (index < pieces.length && direction * (pieces[index].end - t) <= rounding) index++;
    const piece = pieces[index];
    if (!piece) return [t, ...model.values(t, run.x, run.p, 0)];
    const state = Math.abs(t - piece.begin) <= rounding ? piece.first : piece.at(t);
    return [t, ...model.values(t, state, piece.p, 0)];
  });
  const header = ["t", ...model.columns].map((name) =>
    /[",\n]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name,
  );
  const cell = (/** @type {number} */ value) =>
    Number.isNaN(value) ? "" : String(value).replace("Infinity", "inf");
  return [header, ...rows.map((row) => row.map(cell))]
    .map((cells) => `${cells.join(",")}\n`)
    .join("");
}

/**
 * The model's text with the settings written in.
 * @param {Model} model
 * @param {Settings} settings
 */
export function modelFileOf(model, settings) {
  const lines = model.text.trimEnd().split("\n");
  const set = new Map(settings.set);
  for (const { name, kind } of model.inputs) {
    if (!set.has(name) || kind === "size") continue;
    const head = kind === "start" ? `${name}(0)` : name;
    const index = lines.findIndex((line) => line.split("=")[0].trim() === head);
    if (index < 0)
      throw new Error(`'${name}' has another name in model text, so its value cannot be saved`);
    lines[index] = lines[index].replace(/=.*?(?=\s+in\s|\s*#|$)/, `= ${set.get(name)}`);
  }
  const { to, unit, method, step, extinction } = settings;
  const chosen = Object.entries({ to, unit, method, step, extinction }).filter(
    ([, value]) => value !== null,
  );
  const options = Object.entries({ ...model.description.defaults, ...Object.fromEntries(chosen) })
    .filter(([name]) => name !== "set")
    .map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  return `${lines.join("\n")}\n\nrun ${options.join(", ")}\n`;
}
