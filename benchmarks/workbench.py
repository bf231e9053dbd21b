"""Time a slider on the gas plant in Chromium, and print a Markdown table.

    python benchmarks/workbench.py

A move is timed in the page, by the wall clock, from the slider's event to the end of the frame that
shows its result. So use an idle machine. It needs Selenium, chromium and chromedriver.
"""

import statistics
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

from serving import chromium, serving

TARGET = 200  # ms
MOVES = 40

# Moves the slider through `values`, a frame apart, and waits for the table to show the last.
MOVE = """
const [values, done] = arguments;
const slider = document.querySelector("#fields [type=range]");
const frame = () => new Promise(requestAnimationFrame);
const pressure = () => {
  const rows = [...document.querySelector("#streams table").rows].map((row) => [...row.cells]);
  const column = rows[0].findIndex((cell) => cell.textContent === "ngl");
  return Number(rows.find(([name]) => name.textContent === "P [bar]")[column].textContent);
};
(async () => {
  performance.clearResourceTimings();
  let moved;
  for (const value of values) {
    await frame();
    slider.value = value;
    moved = performance.now();
    slider.dispatchEvent(new Event("input"));
  }
  while (pressure() !== values.at(-1)) await frame();
  await new Promise((resume) => setTimeout(resume));
  const fetched = performance.getEntriesByType("resource");
  done([performance.now() - moved, fetched.filter(({ name }) => name.endsWith("view")).length]);
})();
"""


def row(title, times):
    median, slowest = statistics.median(times), max(times)
    verdict = "" if median < TARGET else " MISSED"
    print(f"| {title} | {median:.0f} ms | {slowest:.0f} ms | under {TARGET} ms{verdict} |")


def main():
    with serving("gas_plant") as server, chromium() as page:
        page.visit(server.address)
        page.choose("#selection", "JT (unit)")
        moves = [page.driver.execute_async_script(MOVE, [35 + k / 2]) for k in range(MOVES)]
        upward = [30 + k / 2 for k in range(60)]
        drags = [page.driver.execute_async_script(MOVE, upward[::way]) for way in (1, -1) * 3]
    print("| workload | median | slowest | target |\n|---|---|---|---|")
    row("A move of the JT valve's pressure", [time for time, _ in moves])
    requests = round(statistics.mean(count for _, count in drags))
    row(f"The last of a drag's 60 moves ({requests} requests)", [time for time, _ in drags])


if __name__ == "__main__":
    main()
