// The flowsheet page. All that changes the case goes through `refresh`, one request at a time.

import { showDiagram, showFailure, watchDiagram } from "./diagram.js";
import { byId, element, offer, picture, say, sheet, tabs, warningList } from "./dom.js";
import { Fields } from "./fields.js";
import { ask, coalesced, explaining, send } from "./server.js";
import { Sweep } from "./sweep.js";

const PATIENCE = 300; // ms, after which the numbers fade while new ones are awaited

let view = null; // The server's latest answer.
let hasNumbers = false;
let selected = null;
let pending = {}; // What has not been sent yet.

const fields = new Fields(byId("fields"), (changes, isDragging) => {
  request({ changes: { ...pending.changes, ...changes }, is_dragging: isDragging });
});
const sweep = new Sweep();

function request(wanted) {
  pending = { ...pending, ...wanted };
  return refresh();
}

const refresh = coalesced(async () => {
  const { opening, ...form } = pending;
  pending = {};
  const fading = setTimeout(() => byId("case").classList.add("waiting"), PATIENCE);
  try {
    if (opening) {
      const { serial } = await ask(`open?${new URLSearchParams(opening.query)}`, opening.content);
      [view, hasNumbers, selected, pending] = [{ serial }, false, null, {}];
      sweep.clear();
    }
    show(await ask("view", { ...(opening ? {} : form), serial: view?.serial, selected }));
    say(byId("error"), null);
  } catch (error) {
    say(byId("error"), error.message);
    if (form.changes) byId("case").classList.add("stale");
  } finally {
    clearTimeout(fading);
    byId("case").classList.remove("waiting");
  }
});

function show(answer) {
  if (answer.name !== view?.name && answer.name in examples) byId("examples").value = answer.name;
  view = answer;
  document.title = `${view.name} · Tieline`;
  byId("name").textContent = view.name;
  byId("reset").hidden = !view.edited.length;
  byId("welcome").hidden = true;
  byId("case").hidden = byId("downloads").hidden = false;
  byId("case").classList.toggle("stale", Boolean(view.failure));
  byId("stale").hidden = !view.failure;

  if (!view.failure || !hasNumbers) {
    hasNumbers = !view.failure;
    showDiagram(view.diagram);
    byId("summary").textContent = view.summary ?? "";
    byId("warnings").replaceChildren(warningList(view.warnings));
    for (const name of ["streams", "equipment"]) showTable(byId(name), view[name]);
  }
  offer(
    byId("selection"),
    view.items.map(({ key, noun, name }) => [key, `${name} (${noun})`]),
  );
  if (selected === null) {
    const isAdjustable = (item) => item.fields.some((field) => field.range?.length);
    select(view.failure?.at[0] ?? (view.items.find(isAdjustable) ?? view.items[0]).key);
  }
  showSelection();
  sweep.offer(view);
}

function showTable(panel, content) {
  const { scrollLeft = 0, scrollTop = 0 } = panel.firstChild ?? {};
  panel.replaceChildren(content ? sheet(content) : "");
  panel.firstChild.scrollTo?.(scrollLeft, scrollTop);
}

function select(key) {
  selected = key;
  byId("details").replaceChildren();
  byId("profile").replaceChildren();
  showSelection();
  if (!view.failure) refresh();
}

function showSelection() {
  const item = view.items.find(({ key }) => key === selected);
  byId("selection").value = selected;
  byId("about").textContent = item.about;
  fields.show(item, view, pending.changes ?? {});
  showFailure(selected, view.failure);
  if (view.details?.key === selected) {
    const tables = Object.entries(view.details.tables).filter(([, [, rows]]) => rows.length);
    byId("details").replaceChildren(
      ...tables.flatMap(([title, content]) => [element("h3", {}, title), sheet(content)]),
    );
    showProfile(view.details.profile);
  }
}

function showProfile(profile) {
  const hint = "Select a column or a plug flow reactor to see its profile.";
  byId("profile").replaceChildren(
    element("div", { className: "pictures" }, ...(profile?.charts.map(picture) ?? [])),
    profile ? sheet(profile.sheet) : element("p", { className: "faint" }, hint),
  );
}

async function download(suffix) {
  try {
    const response = await explaining(() => send("download", { serial: view.serial, suffix }));
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: view.name + suffix }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    say(byId("error"), error.message);
  }
}

function open(query, content = new Blob()) {
  if (!view?.edited?.length || confirm(`Close ${view.name}, and lose its edits?`)) {
    request({ opening: { query, content } });
  }
}

tabs();
watchDiagram(select, () => view?.items && showFailure(selected, view.failure));
byId("selection").onchange = ({ target }) => select(target.value);
byId("units").onchange = () => view && refresh();
byId("reset").onclick = () => {
  fields.forget();
  request({ reset: true, changes: {}, is_dragging: false });
};
byId("open-example").onclick = () => open({ example: byId("examples").value });
byId("open-file").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  const [file] = target.files;
  if (file) open({ file: file.name }, file);
  target.value = "";
};
for (const button of byId("downloads").querySelectorAll("button")) {
  button.onclick = () => download(button.value);
}

const { examples, is_open } = await ask("status");
offer(byId("examples"), Object.keys(examples));
for (const [example, summary] of Object.entries(examples)) {
  const texts = [element("b", {}, example), element("span", { className: "faint" }, summary)];
  const button = element("button", { onclick: () => open({ example }) }, ...texts);
  byId("gallery").append(element("li", {}, button));
}
byId("welcome").hidden = is_open;
if (is_open) {
  byId("name").textContent = "Solving…";
  refresh();
}
