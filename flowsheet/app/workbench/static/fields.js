// The inputs of the selected item. They are updated in place, so that a drag is never interrupted.

import { element, number, offer, say, withUnit } from "./dom.js";

const DIGITS = 7;
const SLIDER_STEPS = 200;

const spaced = (name) => name.replaceAll("_", " ");

export class Fields {
  #container;
  #onChange;
  #layout = "";
  #rows = new Map();
  // Values that were refused go again with the next one, since they may fit only together:
  // emptying T is refused, and so is giving a duty, but not the two at once.
  #drafts = {};

  constructor(container, onChange) {
    this.#container = container;
    this.#onChange = onChange;
  }

  forget() {
    this.#layout = "";
  }

  /** `unsent` holds the changes that the view does not know of yet. */
  show(item, view, unsent) {
    const shapes = item.fields.map(({ path, unit, fixed, value }) => [
      path,
      unit,
      fixed,
      value === undefined,
    ]);
    const layout = JSON.stringify([view.serial, item.key, shapes]);
    if (layout !== this.#layout) this.#build(item.fields);
    this.#layout = layout;
    for (const field of item.fields.filter(({ path }) => !(path in unsent))) {
      if (view.taken.includes(field.path)) delete this.#drafts[field.path];
      const isDraft = field.path in this.#drafts;
      const row = this.#rows.get(field.path);
      if (!isDraft) row.show(field, view.edited.includes(field.path));
      if (!isDraft || view.refused[field.path]) row.refuse(view.refused[field.path]);
    }
  }

  #build(fields) {
    const focused = this.#container.contains(document.activeElement) && document.activeElement.name;
    this.#drafts = {};
    this.#rows = new Map(fields.map((field) => [field.path, this.#row(field)]));
    const nodes = (isGiven) =>
      fields
        .filter(({ text }) => (text !== "") === isGiven)
        .flatMap(({ path, name, key }, place, all) => {
          const beginsParts = key !== null && all[place - 1]?.name !== name;
          return [beginsParts ? element("h4", {}, spaced(name)) : "", this.#rows.get(path).node];
        });
    const others = element("details", {}, element("summary", {}, "Not specified"), ...nodes(false));
    this.#container.replaceChildren(
      fields.length ? element("h3", {}, "Specifications") : "",
      ...nodes(true),
      nodes(false).length ? others : "",
    );
    this.#rows.get(focused)?.entry.focus();
  }

  #row(field) {
    return new Row(field, {
      change: (text, isDragging) => {
        this.#drafts[field.path] = withUnit(text, field.unit);
        this.#onChange({ ...this.#drafts }, isDragging);
      },
      undo: () => {
        delete this.#drafts[field.path];
      },
    });
  }
}

class Row {
  #slider;
  #message = element("p", { className: "error", role: "alert", hidden: true });
  #shown = "";
  #isHeld = false;
  #isTyping = false;

  constructor(field, { change, undo }) {
    const isNumber = "value" in field || Boolean(field.unit);
    const id = `field-${field.path}`;
    const shared = { id, name: field.path, disabled: Boolean(field.fixed) };
    this.entry = field.choices
      ? element("select", shared)
      : element("input", { ...shared, className: isNumber ? "number" : "", autocomplete: "off" });
    if (field.choices) offer(this.entry, field.choices);
    this.entry.oninput = () => (this.#isTyping = true);
    this.entry.onblur = () => (this.#isTyping = false);
    this.entry.onchange = () => {
      this.#isTyping = false;
      change(this.entry.value, false);
    };
    this.entry.onkeydown = ({ key }) => {
      if (key !== "Escape") return;
      undo();
      this.entry.value = this.#shown;
      this.refuse(null);
    };

    this.#slider = element("input", {
      type: "range",
      hidden: true,
      ariaLabel: `${field.path} slider`,
    });
    this.#slider.onpointerdown = () => (this.#isHeld = true);
    this.#slider.onpointerup = this.#slider.onpointercancel = () => (this.#isHeld = false);
    this.#slider.oninput = this.#slider.onchange = ({ type }) => {
      this.entry.value = this.#slider.value;
      change(this.#slider.value, type === "input");
    };

    this.node = element(
      "div",
      { className: `field ${field.key !== null ? "part" : isNumber ? "" : "wide"}` },
      element("label", { htmlFor: id }, field.key ?? spaced(field.name)),
      this.entry,
      isNumber && element("span", { className: "faint" }, field.unit),
      this.#slider,
      field.fixed && element("p", { className: "faint" }, field.fixed),
      this.#message,
    );
  }

  show(field, isEdited) {
    this.#shown =
      "value" in field ? number(field.value, DIGITS) : field.text || (field.choices ? "none" : "");
    this.entry.classList.toggle("edited", isEdited);
    if (this.#isHeld) return;
    if (!this.#isTyping) this.entry.value = this.#shown;
    const slider = this.#slider;
    const isBeyond =
      field.value < Number(slider.min) - 1e-9 || field.value > Number(slider.max) + 1e-9;
    if (field.range?.length && !field.fixed && (slider.hidden || isBeyond)) {
      const [low, high] = field.range;
      const fine = 10 ** Math.round(Math.log10((high - low) / SLIDER_STEPS));
      const step = field.is_whole ? 1 : fine;
      const [min, max] = [Math.ceil(low / step), Math.floor(high / step)].map((k) =>
        number(k * step, 12),
      );
      Object.assign(slider, { step, min, max, hidden: false });
    }
    slider.value = field.value;
  }

  refuse(message) {
    this.entry.ariaInvalid = Boolean(message);
    say(this.#message, message && `Not applied. ${message} Esc restores the value.`);
  }
}
