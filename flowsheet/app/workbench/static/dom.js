// Building blocks of both pages. Text always goes in as text, and never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

/** Show a message in an element, or hide the element if there is none. */
export function say(target, message) {
  target.textContent = message ?? "";
  target.hidden = !message;
}

export function number(value, digits = 5) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e9)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** What was typed, with the field's unit unless it has one of its own. */
export function withUnit(text, unit) {
  const isBare = text.trim() !== "" && Number.isFinite(Number(text));
  return isBare && unit ? `${text.trim()} ${unit}` : text;
}

/** Options are values, or pairs of a value and its text. The choice stays if it still can. */
export function offer(select, options, chosen = select.value) {
  const pairs = options.map((one) => (Array.isArray(one) ? one : [one, one]));
  const present = [...select.options].map((one) => [one.value, one.textContent]);
  if (JSON.stringify(pairs) !== JSON.stringify(present)) {
    select.replaceChildren(...pairs.map(([value, text]) => new Option(text, value)));
  }
  if (pairs.some(([value]) => value === chosen)) select.value = chosen;
}

/** The first cell of a row is its heading. Cells are numbers, text, elements or null. */
export function table({ header, rows }, digits = 5) {
  const isText = (place) => typeof rows[0]?.[place] === "string";
  const cell = (tag, value, place) =>
    element(
      tag,
      { className: isText(place) ? "text" : "" },
      typeof value === "number" ? number(value, digits) : value,
    );
  const line = (cells, tag) =>
    element("tr", {}, ...cells.map((value, place) => cell(place ? tag : "th", value, place)));
  const head = header.length ? element("thead", {}, line(header, "th")) : null;
  const body = element("tbody", {}, ...rows.map((row) => line(row, "td")));
  return element("div", { className: "scroll" }, element("table", {}, head, body));
}

/** A table that the server sent as its header and its rows. */
export const sheet = ([header, rows], digits) => table({ header, rows }, digits);

export function warningList(warnings) {
  if (!warnings.length) return "";
  const items = warnings.map((text) => element("li", {}, element("b", {}, "Warning: "), text));
  return element("ul", { className: "warnings" }, ...items);
}

/** An SVG picture of the server's, which has escaped every name in it. */
export function picture(markup) {
  return new DOMParser().parseFromString(markup, "text/html").querySelector("svg");
}

/** Make the page's tabs work, by mouse and by arrow keys. Returns a function that gives the open one. */
export function tabs(onOpen = () => {}) {
  const all = [...document.querySelectorAll("[role=tab]")];
  const panelOf = (tab) => tab.getAttribute("aria-controls");
  let open = all[0];
  const show = (chosen) => {
    open = chosen;
    for (const tab of all) {
      tab.ariaSelected = tab === open;
      tab.tabIndex = tab === open ? 0 : -1;
      byId(panelOf(tab)).hidden = tab !== open;
    }
  };
  all.forEach((tab, place) => {
    tab.onclick = () => {
      show(tab);
      onOpen();
    };
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!step) return;
      const next = all.at((place + step) % all.length);
      next.focus();
      next.click();
    };
  });
  show(open);
  return () => panelOf(open);
}

/** The chosen set of units, which both pages share and the browser remembers. */
export const units = () => byId("units").value;
offer(byId("units"), ["SI", "metric", "field"], localStorage.getItem("units") ?? "metric");
byId("units").addEventListener("change", () => localStorage.setItem("units", units()));
