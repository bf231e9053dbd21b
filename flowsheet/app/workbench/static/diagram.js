// The process flow diagram: selection by mouse and keyboard, and the message of a failed solve.

import { byId, picture, say } from "./dom.js";

const GAP = 8; // px

const groups = () => [...byId("diagram").querySelectorAll("[data-name]")];
const keyOf = (group) => `${group.classList[0]}:${group.dataset.name}`;
const groupOf = (key) => groups().find((group) => keyOf(group) === key);

export function watchDiagram(onSelect, onResize) {
  const choose = (event) => {
    const group = event.target.closest("[data-name]");
    if (!group) return;
    event.preventDefault();
    onSelect(keyOf(group));
  };
  byId("diagram").onclick = choose;
  byId("diagram").onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") choose(event);
  };
  byId("fit").onchange = window.onresize = onResize;
}

export function showDiagram(markup) {
  const focused = groups().find((group) => group === document.activeElement);
  const svg = picture(markup);
  byId("diagram").replaceChildren(svg);
  byId("diagram").style.setProperty("--width", `${svg.getAttribute("width")}px`);
  for (const group of groups()) {
    Object.assign(group, {
      tabIndex: 0,
      role: "button",
      ariaLabel: keyOf(group).replace(":", " "),
    });
  }
  if (focused) groupOf(keyOf(focused))?.focus({ preventScroll: true });
}

/** Mark the selected item and those at fault, and put the message below the first of them. */
export function showFailure(selected, failure) {
  for (const group of groups()) {
    group.classList.toggle("selected", keyOf(group) === selected);
    group.classList.toggle("failed", Boolean(failure?.at.includes(keyOf(group))));
  }
  const [paper, callout] = [byId("paper"), byId("callout")];
  say(callout, failure?.message);
  paper.style.minHeight = "";
  if (!failure) return;
  const frame = paper.getBoundingClientRect();
  const box = (groupOf(failure.at[0]) ?? byId("diagram")).getBoundingClientRect();
  const middle = box.left + box.width / 2 - frame.left + paper.scrollLeft;
  const room = Math.max(frame.width, byId("diagram").scrollWidth) - callout.offsetWidth;
  const top = box.bottom - frame.top + paper.scrollTop + GAP;
  callout.style.left = `${Math.max(0, Math.min(middle - callout.offsetWidth / 2, room))}px`;
  callout.style.top = `${top}px`;
  paper.style.minHeight = `${top + callout.offsetHeight + 2 * GAP}px`;
}
