// Settings in the page's address, after the "#", so that a reload or a link brings them back.

/** @import {Settings} from "./types.js" */

/**
 * @param {string} model
 * @param {[string, number][]} set
 * @returns {Settings}
 */
export function freshSettings(model, set) {
  return {
    model,
    set,
    text: null,
    to: null,
    unit: null,
    time_scale: null,
    method: null,
    step: null,
    extinction: null,
    log: false,
    guides: true,
    axes: [],
    orbits: [],
  };
}

/** @param {Settings} settings */
export function addressOf(settings) {
  const { set, axes, orbits, ...single } = settings;
  const fields = new URLSearchParams();
  for (const [name, value] of set) fields.append("set", `${name}:${value}`);
  for (const axis of axes) fields.append("axis", axis);
  for (const orbit of orbits) fields.append("orbit", orbit.join(":"));
  for (const [name, value] of Object.entries(single)) {
    if (value !== null && (value !== "" || name === "text")) fields.set(name, String(value));
  }
  return `#${fields.toString().replaceAll("%3A", ":")}`;
}

/**
 * What cannot be read is left to the model.
 * @param {string} address
 * @returns {Settings}
 */
export function settingsIn(address) {
  const fields = new URLSearchParams(address.slice(1));
  const numberIn = (/** @type {string | null | undefined} */ text) =>
    text && Number.isFinite(Number(text)) ? Number(text) : null;
  const pairs = (/** @type {string} */ name) =>
    fields.getAll(name).flatMap((text) => {
      const colon = text.lastIndexOf(":");
      const second = numberIn(text.slice(colon + 1));
      return colon < 0 || second === null
        ? []
        : [/** @type {[string, number]} */ ([text.slice(0, colon), second])];
    });
  return {
    model: fields.get("model") ?? "",
    text: fields.get("text"),
    set: [...new Map(pairs("set"))],
    to: numberIn(fields.get("to")),
    unit: fields.get("unit"),
    time_scale: fields.get("time_scale"),
    method: fields.get("method"),
    step: numberIn(fields.get("step")),
    extinction: numberIn(fields.get("extinction")),
    log: fields.get("log") === "true",
    guides: fields.get("guides") !== "false",
    axes: fields.getAll("axis"),
    orbits: pairs("orbit")
      .filter(([x]) => numberIn(x) !== null)
      .map(([x, y]) => [Number(x), y]),
  };
}
