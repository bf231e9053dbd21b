"""Take the pictures of docs/workbench.md in Chromium: `python tools/screenshots.py [FOLDER]`."""

import io
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests" / "support"))

from serving import chromium, serving  # noqa: E402

WIDTH = 1360


def show_a_sweep(page):
    page.choose("#selection", "E1 (unit)")
    page.click("[aria-controls=sweep]")
    page.choose("#sweep-input", "JT.P")
    for name, text in (("first", "25"), ("last", "65"), ("second", "K1.power")):
        page.type(f"#sweep-{name}", text, enter=False)
    page.type("#sweep-output", "ngl.mass_flow")


def show_a_diagram(page):
    page.choose("#model", "Compose a cubic…")
    page.choose("#alpha", "mathias_copeman")
    page.choose("#mixing", "MHV1")
    page.choose("#parameter-table", "b [K]")
    page.click("[aria-controls=diagram]")


def main():
    folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "images"
    with serving("gas_plant") as server, chromium() as page:
        page.driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        for name, route, prepare, height in (
            ("flowsheet", "/", show_a_sweep, 1024),
            ("equilibrium", "/equilibrium", show_a_diagram, 730),
        ):
            size = {"width": WIDTH, "height": height, "deviceScaleFactor": 1, "mobile": False}
            page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
            page.visit(server.address + route)
            prepare(page)
            page.driver.execute_script("document.activeElement.blur(); scrollTo(0, 0)")
            picture = Image.open(io.BytesIO(page.driver.get_screenshot_as_png())).convert("RGB")
            picture.quantize(256, dither=Image.Dither.NONE).save(folder / f"workbench-{name}.png")


if __name__ == "__main__":
    main()
