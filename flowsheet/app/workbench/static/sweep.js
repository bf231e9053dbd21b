// A sweep of one input, plotted as its points arrive.

import { byId, element, number, offer, table, units, warningList } from "./dom.js";
import { plot } from "./plot.js";
import { explaining, send } from "./server.js";

export class Sweep {
  #view;
  #fields = [];
  #rangeIsOf = "";
  #points = [];
  #stopper = null;
  #revision; // That of the case which was swept.
  #outcome = "";

  constructor() {
    byId("sweep-input").onchange = () => this.#suggestRange();
    byId("sweep-cancel").onclick = () => this.#stopper?.abort();
    byId("sweep-form").onsubmit = (event) => {
      event.preventDefault();
      explaining(() => this.#run());
    };
  }

  /** Keep the form, and the units of what is shown, in step with the case. */
  offer(view) {
    const appearance = (one) => [one?.units, one?.revision === this.#revision].join();
    const isAsBefore = appearance(this.#view) === appearance(view);
    this.#view = view;
    this.#fields = view.items
      .flatMap(({ fields }) => fields)
      .filter((one) => "value" in one && !one.fixed);
    offer(
      byId("sweep-input"),
      this.#fields.map(({ path }) => path),
    );
    if (view.outputs) offer(byId("outputs"), view.outputs);
    this.#suggestRange();
    if (!isAsBefore) this.#show();
  }

  clear() {
    this.#stopper?.abort();
    [this.#stopper, this.#points, this.#outcome, this.#rangeIsOf] = [null, [], "", ""];
    byId("sweep-output").value = byId("sweep-second").value = "";
  }

  #suggestRange() {
    const field = this.#fields.find(({ path }) => path === byId("sweep-input").value);
    if (!field || this.#rangeIsOf === field.path + field.unit) return;
    this.#rangeIsOf = field.path + field.unit;
    const ends = field.range.map((end) => (field.is_whole ? Math.round(end) : number(end, 3)));
    [byId("sweep-first").value = "", byId("sweep-last").value = ""] = ends;
    if (field.is_whole && ends.length) byId("sweep-points").value = ends[1] - ends[0] + 1;
    for (const label of document.querySelectorAll(".sweep-unit")) {
      label.textContent = field.unit && `[${field.unit}]`;
    }
  }

  async #run() {
    const [first, last, points] = ["first", "last", "points"].map(
      (name) => byId(`sweep-${name}`).valueAsNumber,
    );
    const outputs = [byId("sweep-output").value, byId("sweep-second").value].filter((path) =>
      path.trim(),
    );
    const { serial, revision, units } = this.#view;
    const form = { serial, units, input: byId("sweep-input").value, first, last, points, outputs };
    const stopper = (this.#stopper = new AbortController());
    [this.#points, this.#revision, this.#outcome] = [[], revision, "Starting…"];
    this.#setRunning(true);
    this.#show();
    let fault = null;
    try {
      for await (const lines of linesOf(await send("sweep", form, stopper.signal))) {
        this.#points.push(...lines.filter((line) => line.cells));
        fault ??= lines.find((line) => line.error)?.error;
        this.#outcome = `${this.#points.length} of ${points} points.`;
        this.#show();
      }
    } catch (error) {
      if (!stopper.signal.aborted) fault = error.message;
      else if (this.#stopper)
        this.#outcome = `Canceled after ${this.#points.length} of ${points} points.`;
    }
    this.#setRunning(false);
    if (fault && !this.#points.length) this.#outcome = "";
    this.#show(fault);
  }

  #setRunning(isRunning) {
    const [from, to] = (isRunning ? ["run", "cancel"] : ["cancel", "run"]).map((name) =>
      byId(`sweep-${name}`),
    );
    const hadFocus = document.activeElement === from;
    [from.disabled, to.disabled] = [true, false];
    if (hadFocus) to.focus();
  }

  #show(fault = null) {
    const points = this.#points.toSorted((one, other) => one.place - other.place);
    const failures = points.filter(({ failure }) => failure);
    const isOld = points.length && this.#revision !== this.#view.revision;
    byId("sweep-progress").textContent = [
      this.#outcome,
      failures.length ? `${failures.length} had no solution.` : "",
      isOld ? "The case has been edited since." : "",
    ].join(" ");

    const cells = points.map((point) => point.cells[units()]);
    const header = (cells.find((row) => row.length > 1) ?? cells[0] ?? []).map(
      ([heading]) => heading,
    );
    const rows = cells.map((row) => header.map((_, column) => row[column]?.[1] ?? null));
    const plots = header.slice(1).map((title, k) =>
      plot(
        rows.map((row) => [row[0], row[k + 1]]),
        header[0],
        title,
      ),
    );
    if (failures.length) {
      header.push("no solution");
      rows.forEach((row, place) => row.push(points[place].failure));
    }
    const warnings = new Set(points.flatMap((point) => point.warnings));
    byId("sweep-result").replaceChildren(
      fault ? element("p", { className: "error", role: "alert" }, fault) : "",
      warningList([...warnings].filter((text) => !this.#view.warnings.includes(text))),
      element(
        "div",
        { className: "pictures" },
        ...plots,
        rows.length ? table({ header, rows }) : "",
      ),
    );
  }
}

/** Batches of the objects in a response that has a line of JSON for each. */
async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop();
    yield lines.map((line) => JSON.parse(line));
    await new Promise((resume) => setTimeout(resume, 100)); // Lets points gather between drawings.
  }
}
