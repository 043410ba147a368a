// Keeps the settings, asks an engine for the view, and shows it.

import { addressOf, freshSettings, settingsIn } from "./address.js";
import { pictureOf } from "./chart.js";
import { byId, element, offer } from "./dom.js";
import { Editor } from "./editor.js";
import { RunOptions } from "./options.js";
import { Plots } from "./plots.js";
import { showProblems, showReadouts } from "./readouts.js";
import { Sliders } from "./sliders.js";

/** @import {Defaults, Engine, Input, Problem, Settings, View} from "./types.js" */

const MOST_ORBITS = 24;
const RUN_OPTIONS = /** @type {const} */ (["to", "unit", "method", "step", "extinction"]);
// Browsers refuse a page that rewrites its address at every frame.
const ADDRESS_DELAY = 200;

/**
 * @param {unknown} error
 * @returns {Problem}
 */
export function problemOf(error) {
  return {
    severity: "error",
    message: error instanceof Error ? error.message : String(error),
    hint: "",
  };
}

export class App {
  /** @param {Engine} engine */
  constructor(engine) {
    this.engine = engine;
    this.settings = this.settingsOfAddress();
    this.main = byId("main", HTMLElement);
    this.asking = false;
    this.addressTimer = 0;
    this.name = "model";
    /** @type {Input[]} */
    this.inputs = [];
    /** @type {Defaults | null} */
    this.defaults = null;
    /** The text that `inputs` and `defaults` belong to. */
    this.inputsText = this.settings.text;
    this.sliders = new Sliders((name, value) =>
      this.change({ set: [...new Map(this.settings.set).set(name, value)] }),
    );
    this.options = new RunOptions(engine, (changes) => this.change(changes));
    this.plots = new Plots((x, y) => this.addOrbit([x, y]));
    this.editor = new Editor((text) => this.change({ text }));
    byId("editor", HTMLElement).hidden = byId("model-choice", HTMLElement).hidden = !engine.edits;
    this.listen();
  }

  settingsOfAddress() {
    return location.hash ? settingsIn(location.hash) : freshSettings("", this.engine.catalogue.set);
  }

  listen() {
    const onClick = (/** @type {string} */ id, /** @type {() => void} */ act) =>
      byId(id, HTMLButtonElement).addEventListener("click", act);
    onClick("reset", () =>
      this.change({ ...this.opened(this.settings.model), text: this.settings.text }),
    );
    onClick("revert", () => this.change({ text: null }));
    onClick("clear-orbits", () => this.change({ orbits: [] }));
    onClick("save-csv", () =>
      this.save(".csv", "text/csv", () => this.engine.table(this.settings)),
    );
    onClick("save-model", () =>
      this.save(".model", "text/plain", () => this.engine.modelFile(this.settings)),
    );
    onClick("save-svg", () =>
      this.save(".svg", "image/svg+xml", async () => pictureOf(document.title, this.plots.panels)),
    );
    const models = byId("model", HTMLSelectElement);
    models.addEventListener(
      "change",
      () => this.mayDropEdits() && this.change(this.opened(models.value)),
    );
    window.addEventListener("hashchange", () => this.change(this.settingsOfAddress()));
  }

  /** @param {string} model */
  opened(model) {
    return freshSettings(model, model === "" ? this.engine.catalogue.set : []);
  }

  mayDropEdits() {
    const agreed =
      this.settings.text === null || confirm("Leave this model and lose the edits to its text?");
    if (!agreed) this.showModelChoice();
    return agreed;
  }

  /** @param {Partial<Settings>} changes */
  change(changes) {
    this.settings = { ...this.settings, ...changes };
    clearTimeout(this.addressTimer);
    this.addressTimer = setTimeout(
      () => history.replaceState(null, "", addressOf(this.settings)),
      ADDRESS_DELAY,
    );
    void this.refresh();
  }

  /**
   * A click just outside a state's range, as beside an axis, starts on its edge.
   * @param {number[]} point
   */
  addOrbit(point) {
    const [x, y] = point.map((value, i) => {
      const input = this.inputs.find(({ name }) => name === this.options.axes[i]);
      return Math.min(Math.max(value, input?.low ?? -Infinity), input?.high ?? Infinity);
    });
    this.change({ orbits: [...this.settings.orbits.slice(1 - MOST_ORBITS), [x, y]] });
  }

  /** One question is open at a time, so answers come in order, and the last is for the newest. */
  async refresh() {
    if (this.asking) return;
    this.asking = true;
    this.main.setAttribute("aria-busy", "true");
    try {
      for (let asked = null; asked !== this.settings; ) {
        asked = this.settings;
        const view = await this.engine
          .view(asked)
          .catch((error) => ({ problems: [problemOf(error)] }));
        if (asked.model === this.settings.model && asked.text === this.settings.text)
          this.show(view);
      }
    } finally {
      this.asking = false;
      this.main.setAttribute("aria-busy", "false");
    }
  }

  /** @param {View} view */
  show(view) {
    this.showModelChoice();
    showProblems(view.problems);
    const text = this.settings.text ?? view.source;
    if (text !== undefined) this.editor.show(text, view.problems);
    byId("revert", HTMLButtonElement).disabled = this.settings.text === null;
    byId("clear-orbits", HTMLButtonElement).disabled = this.settings.orbits.length === 0;
    if (view.model) {
      this.name = view.model.name;
      const heading = byId("title", HTMLElement);
      if (heading.textContent !== view.model.title)
        document.title = heading.textContent = view.model.title;
      this.options.show(view.model, this.settings);
    }
    if (view.model && view.inputs) this.showInputs(view.inputs, view.model.defaults);
    this.main.classList.toggle("outdated", !view.time);
    if (!view.time) return;
    this.plots.show(view.phase ? [view.time, view.phase] : [view.time]);
    showReadouts(view);
  }

  showModelChoice() {
    const { home, models } = this.engine.catalogue;
    /** @type {[string, string][]} */
    const shipped = models.map((name) => [name, name]);
    offer(
      byId("model", HTMLSelectElement),
      [["", `${home} (opened)`], ...shipped],
      this.settings.model,
    );
  }

  /**
   * A value that was just changed in the text wins over its control.
   * @param {Input[]} inputs
   * @param {Defaults} defaults
   */
  yieldToText(inputs, defaults) {
    const before = new Map(this.inputs.map(({ name, usual }) => [name, usual]));
    const rewritten = inputs.filter(
      ({ name, usual }) => before.has(name) && before.get(name) !== usual,
    );
    const set = this.settings.set.filter(
      ([name]) => !rewritten.some((input) => input.name === name),
    );
    const options = RUN_OPTIONS.filter(
      (name) =>
        this.settings[name] !== null && this.defaults && this.defaults[name] !== defaults[name],
    );
    if (set.length === this.settings.set.length && options.length === 0) return;
    this.change({ set, ...Object.fromEntries(options.map((name) => [name, null])) });
  }

  /**
   * @param {Input[]} inputs
   * @param {Defaults} defaults
   */
  showInputs(inputs, defaults) {
    if (this.inputsText !== this.settings.text) this.yieldToText(inputs, defaults);
    this.inputs = inputs;
    this.defaults = defaults;
    this.inputsText = this.settings.text;
    this.sliders.show(inputs, new Map(this.settings.set));
  }

  /**
   * @param {string} extension
   * @param {string} type
   * @param {() => Promise<string>} make
   */
  async save(extension, type, make) {
    try {
      const href = URL.createObjectURL(new Blob([await make()], { type }));
      element("a", { href, download: this.name + extension }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      showProblems([problemOf(error)]);
    }
  }
}
