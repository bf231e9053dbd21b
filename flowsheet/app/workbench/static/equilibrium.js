// The equilibrium page: flashes, diagrams and fits. The open tab follows each change of the fluid.

import { Conditions, TITLES } from "./conditions.js";
import { byId, element, number, offer, say, sheet, tabs, units, warningList } from "./dom.js";
import { Mixture } from "./mixture.js";
import { ask, coalesced } from "./server.js";

const CALCULATIONS = {
  "Bubble temperature": ["bubble_point", "P"],
  "Bubble pressure": ["bubble_point", "T"],
  "Dew temperature": ["dew_point", "P"],
  "Dew pressure": ["dew_point", "T"],
  "Flash at T and P": ["flash", "T", "P"],
  "Flash at P and vapor fraction": ["flash", "P", "vapor_fraction"],
  "Flash at T and vapor fraction": ["flash", "T", "vapor_fraction"],
  "Flash at P and H": ["flash", "P", "H"],
  "Flash at P and S": ["flash", "P", "S"],
};
const DIGITS = 6;

const choices = await ask("choices").catch((error) => {
  say(byId("error"), error.message);
  throw error;
});

const conditions = new Conditions(choices.scales, { T: 353.15, P: 101325, vapor_fraction: 0.5 });
const measuredAt = new Conditions(choices.scales);
const diagramKind = () => choices.diagrams[byId("diagram-kind").value];
const chosenIn = (id) =>
  [...byId(id).querySelectorAll("select")].map(({ value }) => value).filter(Boolean);

/** For each tab: its request, and what to show of the answer. */
const PANELS = {
  phases: {
    form() {
      const [kind, ...names] = CALCULATIONS[byId("calculation").value];
      return { kind, z: mixture.z, conditions: conditions.values(names) };
    },
    show({ found, sheet: phases, warnings }, request) {
      const figures = Object.entries(found).map(([name, value]) => {
        const text = `${number(value, DIGITS)} ${choices.scales[name][request.units][0]}`;
        return element("div", {}, element("dt", {}, TITLES[name]), element("dd", {}, text));
      });
      return [
        element("dl", { className: "headline" }, ...figures),
        warningList(warnings),
        sheet(phases, DIGITS),
      ];
    },
  },
  diagram: {
    form() {
      const { kind, conditions: names } = diagramKind();
      const data = byId("overlay").checked ? byId("data").value : "";
      return {
        kind,
        z: mixture.z,
        among: chosenIn("diagram-among"),
        conditions: conditions.values(names),
        data,
      };
    },
    show: ({ picture, title, warnings }) => [warningList(warnings), pictures([picture], title)],
  },
  fit: {
    form() {
      const vary = [...byId("vary").querySelectorAll(":checked")].map(({ value }) => value);
      return {
        among: chosenIn("fit-among"),
        data: byId("data").value,
        conditions: measuredAt.values(["T", "P"]),
        vary,
      };
    },
    show(answer) {
      const use = element("button", { id: "use", className: "primary" }, "Use these parameters");
      use.onclick = () => {
        mixture.use(answer.changes);
        PANELS.fit.asked = JSON.stringify(requestOf("fit"));
        use.replaceWith(element("p", { className: "faint" }, "These parameters are now in use."));
      };
      const other =
        "The fit also changed the model, so it can be used only from Python.";
      return [
        warningList(answer.warnings),
        element("h3", {}, "Parameters, in SI units"),
        sheet(answer.parameters, DIGITS),
        answer.changes ? use : element("p", { className: "faint" }, other),
        element("h3", {}, "Calculated minus measured"),
        sheet(answer.statistics, 4),
        pictures(answer.pictures, "Deviations from the measurements"),
        element("h3", {}, "In Python"),
        element("pre", {}, answer.python),
      ];
    },
  },
};

function pictures(addresses, alt) {
  return element(
    "div",
    { className: "pictures" },
    ...addresses.map((src) => element("img", { src, alt })),
  );
}

const requestOf = (name) => ({ ...mixture.form(), ...PANELS[name].form(), units: units() });

for (const [name, panel] of Object.entries(PANELS)) {
  const result = byId(`${name}-result`);
  result.classList.add("result");
  panel.calculate = coalesced(async () => {
    const request = requestOf(name);
    panel.asked = JSON.stringify(request);
    result.classList.add("stale");
    const shown = await ask(name, request).then(
      (answer) => panel.show(answer, request),
      (error) => [element("p", { className: "error", role: "alert" }, error.message)],
    );
    result.replaceChildren(...shown);
    result.classList.remove("stale");
    update();
  });
  const form = byId(name).querySelector("form");
  form.onchange = update;
  form.onsubmit = (event) => {
    event.preventDefault();
    panel.calculate();
  };
}

/** Bring the forms up to date, and the open tab's result; a fit, being slow, only on request. */
function update() {
  const diagrams = choices.diagrams.map((one, place) => {
    const at = one.conditions.length ? ` at fixed ${one.conditions.join(" and ")}` : "";
    return [String(place), one.title + at, one.count];
  });
  const possible = diagrams.filter(([, , count]) => count <= mixture.names.length);
  offer(
    byId("diagram-kind"),
    possible.map(([place, title]) => [place, title]),
  );
  offerComponents(byId("diagram-among"), diagramKind().count, diagramKind().count);
  offerComponents(byId("fit-among"), Math.min(mixture.names.length, 3), 1);
  conditions.show(byId("phases-conditions"), CALCULATIONS[byId("calculation").value].slice(1));
  conditions.show(byId("diagram-conditions"), diagramKind().conditions);
  measuredAt.show(byId("fit-conditions"), ["T", "P"], "if no column");
  offerVariables();
  byId("overlay").parentNode.hidden = !byId("data").value.trim();

  const name = openTab();
  const isCurrent = PANELS[name].asked === JSON.stringify(requestOf(name));
  if (isCurrent) return;
  if (name === "fit") byId("fit-result").classList.add("stale");
  else PANELS[name].calculate();
}

/** A list for each of `count` components. Those after the first `needed` may be left out. */
function offerComponents(container, count, needed) {
  while (container.children.length > count) container.lastChild.remove();
  for (let place = 0; place < count; place++) {
    if (!container.children[place]) {
      container.append(element("label", {}, `Component ${place + 1}`, element("select")));
    }
    const select = container.children[place].lastChild;
    const taken = chosenIn(container.id).slice(0, place);
    const names = mixture.names.filter((name) => !taken.includes(name));
    const atFirst = place < 2 ? names[0] : ""; // Most data are of a pair.
    const options = place < needed ? names : [...names, ["", "none"]];
    offer(select, options, select.options.length ? select.value : atFirst);
  }
}

function offerVariables() {
  const [fieldset, layout] = [byId("vary"), mixture.variables.join()];
  if (fieldset.dataset.layout === layout) return;
  fieldset.dataset.layout = layout;
  const boxes = mixture.variables.map((value) =>
    element("label", {}, element("input", { type: "checkbox", value }), value),
  );
  fieldset.replaceChildren(element("legend", {}, "Vary (with none, the data decide)"), ...boxes);
}

offer(byId("calculation"), Object.keys(CALCULATIONS));
const openTab = tabs(update);
const mixture = new Mixture(choices, update);
byId("units").onchange = mixture.load;
mixture.load();
