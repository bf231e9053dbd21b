// The equilibrium page's fluid: its components, its model, and the parameters that were edited.

import { byId, element, number, offer, say, table, withUnit } from "./dom.js";
import { ask, coalesced } from "./server.js";

const PARTS = ["equation", "alpha", "supercritical", "mixing", "activity"];
const FIRST = {
  feed: [
    ["ethanol", "0.4"],
    ["water", "0.6"],
  ],
  model: { model: "NRTL" },
  changes: {},
};
const DIGITS = 7;

export class Mixture {
  variables = []; // The names of the model's parameters.
  #choices;
  #onChange;
  #feed;
  #changes;
  #tables = [];

  /** It begins as it was left in this tab. */
  constructor(choices, onChange) {
    const { feed, model, changes } = JSON.parse(sessionStorage.getItem("mixture")) ?? FIRST;
    [this.#choices, this.#onChange, this.#feed, this.#changes] = [choices, onChange, feed, changes];
    this.#offerModels(model);
    this.#showFeed();
    byId("model-choices").onchange = () => {
      this.#offerModels(this.#model());
      this.#keepChanges((path) => this.#isConstant(path));
    };
    byId("component").oninput = coalesced(suggestComponents);
    byId("adding").onsubmit = (event) => {
      event.preventDefault();
      this.#add(byId("component").value);
    };
    byId("normalize").onclick = () => {
      const total = this.#total();
      if (!(total > 0)) return;
      this.#feed = this.#feed.map(([name, z]) => [name, number(z / total, DIGITS)]);
      this.#showFeed();
      this.#changed();
    };
    byId("restore").onclick = () => this.#keepChanges(() => false);
    byId("parameter-table").onchange = () => this.#showParameters();
  }

  get names() {
    return this.#feed.map(([name]) => name);
  }

  get z() {
    return this.#feed.map(([, z]) => z.trim() || "0");
  }

  form() {
    return { components: this.names, ...this.#model(), changes: this.#changes };
  }

  use(changes) {
    this.#changes = { ...this.#changes, ...changes };
    this.load();
  }

  /** Fetch the parameters, and then tell the page. */
  load = coalesced(async () => {
    try {
      ({ tables: this.#tables, variables: this.variables } = await ask("parameters", this.form()));
      say(byId("parameter-error"), null);
    } catch (error) {
      [this.#tables, this.variables] = [[], []];
      say(byId("parameter-error"), error.message);
    }
    offer(
      byId("parameter-table"),
      this.#tables.map(({ title }) => title),
    );
    this.#showParameters();
    this.#changed();
  });

  #changed() {
    const kept = { feed: this.#feed, model: this.#model(), changes: this.#changes };
    sessionStorage.setItem("mixture", JSON.stringify(kept));
    byId("restore").hidden = !Object.keys(this.#changes).length;
    byId("total").textContent = `The mole fractions add up to ${number(this.#total(), 6)}`;
    this.#onChange();
  }

  #total() {
    return this.z.reduce((sum, z) => sum + Number(z), 0);
  }

  #model() {
    const names = byId("model").value ? ["model"] : PARTS;
    return Object.fromEntries(names.map((name) => [name, byId(name).value || null]));
  }

  /** Each list holds only what goes with the choices above it. */
  #offerModels(chosen) {
    const { presets, equations } = this.#choices;
    const pick = (name, options) => {
      offer(byId(name), options, chosen[name] ?? byId(name).value);
      byId(name).parentNode.hidden = name !== "model" && (Boolean(chosen.model) || !options.length);
      return byId(name).value;
    };
    chosen = { ...chosen, model: chosen.model ?? "" };
    pick("model", [...presets, ["", "Compose a cubic…"]]);
    const titles = Object.entries(equations).map(([name, { title }]) => [name, title]);
    chosen.equation ??= byId("equation").value || "PR";
    const { alphas, rules } = equations[pick("equation", titles)];
    pick("supercritical", [
      ["", "the function's default"],
      ...alphas[pick("alpha", Object.keys(alphas))],
    ]);
    pick("activity", rules[pick("mixing", Object.keys(rules))]);
  }

  #showFeed() {
    const rows = this.#feed.map((entry, place) => {
      const [name, value] = entry;
      const fraction = element("input", { className: "number", id: `z-${place}`, value });
      fraction.onchange = () => {
        entry[1] = fraction.value;
        this.#changed();
      };
      const remove = element("button", { ariaLabel: `Remove ${name}`, title: "Remove" }, "✕");
      remove.onclick = () => {
        this.#feed.splice(place, 1);
        this.#showFeed();
        this.#keepChanges((path) => !this.#isAbout(path, name));
        byId("component").focus();
      };
      return element("div", {}, element("label", { htmlFor: fraction.id }, name), fraction, remove);
    });
    byId("components").replaceChildren(...rows);
  }

  async #add(typed) {
    try {
      const { name } = await ask("component", { query: typed });
      if (this.names.includes(name)) throw new Error(`${name} is in the list already.`);
      this.#feed.push([name, this.#feed.length ? "0" : "1"]);
      byId("component").value = "";
      say(byId("adding-error"), null);
      this.#showFeed();
      this.load();
    } catch (error) {
      say(byId("adding-error"), error.message);
    }
  }

  // A parameter belongs to the model that it was given for, and a constant to its component.
  #isConstant(path) {
    return this.#choices.constants.some((name) => path.startsWith(`fluid.${name}[`));
  }

  /** A pair of UNIFAC groups names no component, and may have been only this one's. */
  #isAbout(path, name) {
    const subjects = path.slice(path.indexOf("[") + 1, -1).split("/");
    return subjects.includes(name) || !subjects.every((one) => this.names.includes(one));
  }

  #keepChanges(isKept) {
    this.#changes = Object.fromEntries(
      Object.entries(this.#changes).filter(([path]) => isKept(path)),
    );
    this.load();
  }

  #showParameters() {
    const shown = this.#tables.find(({ title }) => title === byId("parameter-table").value);
    const focused =
      byId("parameter-fields").contains(document.activeElement) && document.activeElement;
    const rows = shown?.rows.map(([name, ...cells]) => [
      name,
      ...cells.map((cell) => cell && this.#entry(cell)),
    ]);
    // The field that is being typed in stays, with its text.
    const typed =
      focused && focused.value !== focused.defaultValue && !(focused.name in this.#changes);
    byId("parameter-fields").replaceChildren(shown ? table({ header: shown.header, rows }) : "");
    const successor = focused && document.getElementsByName(focused.name)[0];
    successor?.focus?.();
    if (successor) typed ? (successor.value = focused.value) : successor.select();
  }

  #entry({ path, value, unit, origin }) {
    const defaultValue = value === null ? "" : number(value, DIGITS);
    const className = path in this.#changes ? "number edited" : "number";
    const entry = element("input", {
      name: path,
      ariaLabel: path,
      title: origin,
      className,
      defaultValue,
    });
    entry.onfocus = () => (byId("origin").textContent = `${path}: ${origin}`);
    entry.onchange = async () => {
      const change = { [path]: withUnit(entry.value, unit) };
      try {
        if (!entry.value.trim()) return this.#keepChanges((other) => other !== path);
        await ask("parameters", { ...this.form(), changes: { ...this.#changes, ...change } });
        this.use(change);
      } catch (error) {
        entry.ariaInvalid = true;
        say(byId("parameter-error"), `Not applied. ${error.message}`);
      }
    };
    return entry;
  }
}

async function suggestComponents() {
  const { found } = await ask("components", { query: byId("component").value }).catch(() => ({
    found: [],
  }));
  // A browser shows only the options that hold what was typed, so the label has the formula.
  offer(
    byId("found"),
    found.map(({ name, formula }) => [name, formula ?? ""]),
  );
}
