// The two plots on the page, and starting an orbit by pointer or keyboard.

import { chartOf } from "./chart.js";
import { byId, shape, update } from "./dom.js";
import { rounded } from "./scale.js";

/** @import {Panel} from "./types.js" */

/** @type {Record<string, number[]>} */
const CURSOR_MOVES = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export class Plots {
  /** @param {(x: number, y: number) => void} startOrbit */
  constructor(startOrbit) {
    this.timeBox = byId("time-plot", HTMLDivElement);
    this.phaseBox = byId("phase-plot", HTMLDivElement);
    this.startOrbit = startOrbit;
    /** @type {Panel[]} */
    this.panels = [];
    /** @type {ReturnType<typeof chartOf> | null} */
    this.plane = null;
    this.cursor = [0.5, 0.5];
    /** Kept, since asking for them would force a layout. */
    this.sizes = this.measure();
    this.phaseBox.addEventListener("click", (event) => this.click(event));
    this.phaseBox.addEventListener("keydown", (event) => this.press(event));
    const observer = new ResizeObserver(() => {
      this.sizes = this.measure();
      this.draw();
    });
    observer.observe(this.timeBox);
    observer.observe(this.phaseBox);
  }

  measure() {
    return [this.timeBox, this.phaseBox].map((box) => [
      box.clientWidth || 300,
      box.clientHeight || 300,
    ]);
  }

  /** @param {Panel[]} panels The time plot, and the phase plane if there is one. */
  show(panels) {
    this.panels = panels;
    byId("phase", HTMLElement).hidden = panels.length < 2;
    this.draw();
  }

  draw() {
    const charts = this.panels.map((panel, i) =>
      chartOf(panel, this.sizes[i][0], this.sizes[i][1]),
    );
    this.plane = charts[1] ?? null;
    if (this.plane) {
      const { frame, area } = this.plane;
      const [x, y] = [this.cursor[0] * frame.width, (1 - this.cursor[1]) * frame.height];
      area.append(shape("path", { class: "crosshair", d: `M${x - 9} ${y}h18m-9-9v18` }));
    }
    [this.timeBox, this.phaseBox].forEach((box, i) =>
      update(box, charts[i] ? [charts[i].svg] : []),
    );
  }

  /** @param {number[]} shares */
  pointAt(shares) {
    const scales = this.plane ? [this.plane.frame.x, this.plane.frame.y] : [];
    return scales.map((scale, i) => {
      const value = scale.valueAt(shares[i]);
      const pixel = Math.abs(scale.valueAt(shares[i] + 0.002) - value);
      const digits = Math.ceil(Math.log10(Math.abs(value) / pixel + 1)) + 1;
      return Number(value.toPrecision(Math.min(digits, 15)));
    });
  }

  /** @param {MouseEvent} event */
  click(event) {
    if (!this.plane) return;
    const { frame, left, top } = this.plane;
    const corner = this.phaseBox.getBoundingClientRect();
    const shares = [
      (event.clientX - corner.left - left) / frame.width,
      1 - (event.clientY - corner.top - top) / frame.height,
    ];
    if (shares.some((share) => share < 0 || share > 1)) return;
    const [x, y] = this.pointAt(shares);
    this.startOrbit(x, y);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const move = CURSOR_MOVES[event.key];
    if (!this.plane || !(move || event.key === "Enter" || event.key === " ")) return;
    event.preventDefault();
    const stride = event.shiftKey ? 0.01 : 0.05;
    if (move)
      this.cursor = this.cursor.map((share, i) =>
        Math.min(1, Math.max(0, share + move[i] * stride)),
      );
    const [x, y] = this.pointAt(this.cursor);
    byId("cursor", HTMLElement).textContent = `${rounded(x)}, ${rounded(y)}`;
    this.draw();
    if (!move) this.startOrbit(x, y);
  }
}
