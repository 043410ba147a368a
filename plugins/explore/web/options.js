// The controls for the run and for what the plots show.

import { byId, offer, onNumber, showNumber } from "./dom.js";
import { roundStep } from "./scale.js";
import { daysIn, TIME_UNITS } from "./units.js";

/** @import {Description, Engine, Settings} from "./types.js" */

const USUAL_THRESHOLD = 1;

const selectOf = (/** @type {string} */ id) => byId(id, HTMLSelectElement);
const inputOf = (/** @type {string} */ id) => byId(id, HTMLInputElement);

/**
 * @param {Iterable<string>} names
 * @returns {[string, string][]}
 */
function choicesOf(names) {
  return [...new Set(names)].map((name) => [name, name]);
}

export class RunOptions {
  /**
   * @param {Engine} engine
   * @param {(changes: Partial<Settings>) => void} change
   */
  constructor(engine, change) {
    this.methods = engine.catalogue.methods;
    this.usualStep = 0.01;
    this.axes = ["", ""];
    byId("extinction-row", HTMLElement).hidden = !engine.extinction;
    const on = (/** @type {string} */ id, /** @type {() => Partial<Settings>} */ changes) =>
      byId(id, HTMLElement).addEventListener("change", () => change(changes()));
    onNumber(inputOf("to"), (to) => change({ to }));
    onNumber(inputOf("step"), (step) => step > 0 && change({ step }));
    onNumber(inputOf("threshold"), (extinction) => extinction > 0 && change({ extinction }));
    on("unit", () => ({ unit: selectOf("unit").value || null, time_scale: null }));
    on("time-scale", () => ({ time_scale: selectOf("time-scale").value || null }));
    on("method", () => {
      const method = selectOf("method").value;
      return { method, step: this.methodNamed(method).adaptive ? null : this.usualStep };
    });
    on("log", () => ({ log: inputOf("log").checked }));
    on("guides", () => ({ guides: inputOf("guides").checked }));
    on("extinction", () => ({
      extinction: inputOf("extinction").checked
        ? inputOf("threshold").valueAsNumber || USUAL_THRESHOLD
        : 0,
    }));
    on("x-axis", () => this.chooseAxis(0, selectOf("x-axis").value));
    on("y-axis", () => this.chooseAxis(1, selectOf("y-axis").value));
  }

  /** @param {string} name */
  methodNamed(name) {
    return (
      this.methods.find((method) => method.name.toLowerCase() === name.toLowerCase()) ??
      this.methods[0]
    );
  }

  /**
   * Choosing the other axis's state swaps the two.
   * @param {number} axis
   * @param {string} state
   */
  chooseAxis(axis, state) {
    if (this.axes[1 - axis] === state) this.axes[1 - axis] = this.axes[axis];
    this.axes[axis] = state;
    return { axes: [...this.axes], orbits: [] };
  }

  /**
   * @param {Description} model
   * @param {Settings} settings
   */
  show({ defaults, states }, settings) {
    const to = settings.to ?? defaults.to;
    showNumber(inputOf("to"), to);
    const method = this.methodNamed(settings.method ?? defaults.method);
    offer(selectOf("method"), choicesOf(this.methods.map(({ name }) => name)), method.name);
    const span = Math.abs(to - (defaults.from ?? 0));
    this.usualStep = settings.step ?? defaults.step ?? roundStep(span / 1000);
    inputOf("step").disabled = method.adaptive;
    showNumber(inputOf("step"), method.adaptive ? undefined : this.usualStep);

    const unit = settings.unit ?? defaults.unit ?? "";
    const units = choicesOf([defaults.unit ?? "", ...TIME_UNITS.keys(), unit]);
    offer(
      selectOf("unit"),
      units.map(([name]) => [name, name || "none"]),
      unit,
    );
    offer(
      selectOf("time-scale"),
      [["", "the same"], ...choicesOf(TIME_UNITS.keys())],
      settings.time_scale ?? "",
    );
    selectOf("time-scale").disabled = daysIn(unit) === undefined;

    const threshold = settings.extinction ?? defaults.extinction ?? 0;
    inputOf("extinction").checked = threshold > 0;
    inputOf("threshold").disabled = !(threshold > 0);
    showNumber(
      inputOf("threshold"),
      threshold || inputOf("threshold").valueAsNumber || USUAL_THRESHOLD,
    );
    inputOf("log").checked = settings.log;
    inputOf("guides").checked = settings.guides;

    const chosen = settings.axes.filter((axis) => states.includes(axis));
    this.axes = chosen.length === 2 ? chosen : states.slice(0, 2);
    offer(selectOf("x-axis"), choicesOf(states), this.axes[0]);
    offer(selectOf("y-axis"), choicesOf(states), this.axes[1]);
  }
}
