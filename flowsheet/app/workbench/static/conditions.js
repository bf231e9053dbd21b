// Fields for T, P and the like. Each keeps its text, and the set of units that it was typed in.

import { element, number, units, withUnit } from "./dom.js";

export const TITLES = {
  T: "Temperature",
  P: "Pressure",
  H: "Enthalpy",
  S: "Entropy",
  vapor_fraction: "Vapor fraction",
};
const DIGITS = 6;

export class Conditions {
  #scales;
  #typed = {};

  constructor(scales, SI = {}) {
    this.#scales = scales;
    for (const [name, value] of Object.entries(SI)) this.#typed[name] = [String(value), "SI"];
  }

  show(container, names, remark = "") {
    const layout = [names, units()].join();
    const fields = () => names.map((name) => this.#field(name, remark));
    if (container.dataset.layout !== layout) container.replaceChildren(...fields());
    container.dataset.layout = layout;
    for (const entry of container.querySelectorAll("input")) entry.value = this.#shown(entry.name);
  }

  /** Those that are not empty, with their units. */
  values(names) {
    const given = names.filter((name) => this.#typed[name]?.[0].trim());
    const written = (name, [text, set]) => [name, withUnit(text, this.#scales[name][set][0])];
    return Object.fromEntries(given.map((name) => written(name, this.#typed[name])));
  }

  #field(name, placeholder) {
    const [unit] = this.#scales[name][units()];
    const entry = element("input", {
      name,
      placeholder,
      required: !placeholder,
      className: "number",
    });
    entry.oninput = () => (this.#typed[name] = [entry.value, units()]);
    return element("label", {}, TITLES[name] + (unit && ` [${unit}]`), entry);
  }

  #shown(name) {
    const [text, set] = this.#typed[name] ?? ["", units()];
    if (set === units() || !text.trim() || !Number.isFinite(Number(text))) return text;
    const [[, scale, offset], [, newScale, newOffset]] = [set, units()].map(
      (one) => this.#scales[name][one],
    );
    return number(Number((((text - offset) / scale) * newScale + newOffset).toFixed(9)), DIGITS);
  }
}
