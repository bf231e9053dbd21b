"""The report and the exports, read back as their users' programs would read them."""

import csv
import importlib
import io
import json
import math
import re
import sys
from dataclasses import dataclass
from html.parser import HTMLParser
from typing import Any

import pandas as pd
import pytest
from drawings import AWKWARD
from small_plants import blender, chilled_recycle

from tieline.examples import gas_plant
from tieline.flowsheet import Flowsheet
from tieline.flowsheet.app.cases import examples
from tieline.flowsheet.io.charts import line_chart
from tieline.flowsheet.io.export import FORMATS, export
from tieline.flowsheet.io.spreadsheets import csv_text
from tieline.flowsheet.io.text import printable
from tieline.thermo import Component, Fluid, InputError
from tieline.units import PFR, Column, Heater, Report, Stream, Unit, spec

NAMES = [*AWKWARD, "#N/A", "@SUM(A1)", " -2+3", "</svg><img src=x>", "{{ 7*7 }}", "\ud800"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.rows, self.words, self._in_cell = set(), [], [], [], False
        self.feed(text if isinstance(text, str) else text.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.words.append(data)
        if self._in_cell:
            self.rows[-1][-1] += data

    def row(self, label):
        return next(row[1:] for row in self.rows if row[0] == label)


def strict_json(content):
    return json.loads(content, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def book(content):
    return pytest.importorskip("openpyxl").load_workbook(io.BytesIO(content))


class TubeReport(Report):
    def profile(self, *, units):
        table = {"length [m]": [0.0, 2.5], "T [K]": [300.0, 350.0], "<b> [mol/s]": [1.0, 0.5]}
        return pd.DataFrame(table).set_index("length [m]")


@dataclass(frozen=True, kw_only=True)
class Tube(Unit):
    """A user's unit, with everything that one might hold or report."""

    wall_T: Any = spec()
    stage_duties: Any = None
    law: Any = None
    limit: float = math.inf

    def solve(self, inlets, start=None):
        return inlets, TubeReport(roughness=2e-5, notes=["<i>=1"])


@pytest.fixture(scope="module")
def plant():
    fs = gas_plant.build()
    fs.adjust("dew", vary="JT.P", bounds=("30 bar", "60 bar"), output="V1.T", target="-10 degC")
    fs.link("boost", set="K1.P", to=lambda result: result.get("JT.P"), offset="25 bar")
    return fs.solve()


@pytest.fixture(scope="module")
def awkward():
    fs = Flowsheet(Fluid(["methane"]))
    fs.feed("in", T=300.0, P=1e5, flow=1.0)
    tube = Tube(wall_T="50 degC", stage_duties={3: 2000.0}, law=math.exp)
    for inlet, name in zip(["in", *NAMES], NAMES, strict=False):
        fs.add(name, tube, inlet, name)
    return fs.solve()


@pytest.mark.parametrize("name", examples())
def test_every_example_has_every_kind_of_file(name):
    result = importlib.import_module(f"tieline.examples.{name}").build().solve()
    page = Page(export(result, "r.html", units="metric", basis="mass"))
    headers = [cell for row in page.rows if row[0] == "stream" for cell in row[1:]]
    assert headers == list(result.streams)
    assert not {"nan", "inf"} & {cell for row in page.rows for cell in row}
    assert strict_json(export(result, "r.json"))["units"].keys() == result.units.keys()
    assert book(export(result, "r.xlsx", units="field"))["Streams"].max_column == len(headers) + 1


def test_the_report_tells_everything_and_needs_no_other_file(plant):
    page = Page(export(plant, "r.html", units="metric"))
    assert page.row("T [°C]")[0] == "35"
    assert page.row("minimum_approach [K]") == ["8", "8"]
    assert page.row("target [°C]") == ["-10", ""]
    assert page.row("input [bar]") == ["JT.P", f"{plant.get('JT.P', 'bar'):.5g}"]
    assert page.row("output") == ["<lambda>", ""]
    assert page.row("whole plant")[0] == f"{plant.audit.overall.material:.5g}"
    assert page.row(str(plant.passes))[1] == "cold gas"
    assert ["methane", "Tc", "190.56", "K", "ChemSep 8.3"] in page.rows
    assert all(warning in "".join(page.words) for warning in plant.audit.warnings)
    assert ("data-name", "JT") in page.attributes
    assert not page.tags & {"script", "link", "img", "iframe"}
    assert all(value.startswith("#") for name, value in page.attributes if name in ("href", "src"))


def test_the_workbook_has_numbers_under_headings_with_units(plant):
    sheets = book(export(plant, "r.xlsx", units="field", basis="mass"))
    rows = {row[0]: row[1:] for row in sheets["Streams"].values}
    assert rows["stream"][0] == "rich gas"
    assert rows["T [°F]"][0] == pytest.approx(95.0, abs=1e-9)
    assert rows["methane [lb/h]"][0] == pytest.approx(plant.get("rich gas.mass_flows[C1]", "lb/h"))
    assert all(isinstance(v, int | float) for key in list(rows)[1:] for v in rows[key])
    header, *units = sheets["Units"].values
    assert units[3][header.index("power [hp]")] == pytest.approx(plant.get("K1.power") / 745.69987)
    assert ("dew", "target [°F]", pytest.approx(14.0), None) in sheets["Specs and links"].values


def test_the_csv_is_the_stream_table_with_a_byte_order_mark(plant):
    content = export(plant, "r.csv", units="metric")
    assert content.startswith(b"\xef\xbb\xbfstream,rich gas,")
    assert "\r\nT [°C],35,".encode() in content
    table = pd.read_csv(io.BytesIO(content), index_col=0)
    assert table.to_numpy() == pytest.approx(plant.stream_table(units="metric").to_numpy(), 1e-11)
    assert csv_text([[-1.5, "-1.5", math.nan, None, True]]) == "-1.5,'-1.5,,,1\r\n"


@pytest.mark.parametrize("units", ["SI", "metric", "field"])
def test_each_number_in_json_is_what_its_path_gives_in_its_unit(plant, units):
    record = strict_json(export(plant, "r.json", units=units))
    owners = record["streams"] | {name: unit["results"] for name, unit in record["units"].items()}
    assert {"T", "flows", "mass_composition"} < owners["ngl"].keys() and "power" in owners["K1"]
    for owner, values in owners.items():
        for name, entry in values.items():
            value = entry["value"]
            value = list(value.values()) if isinstance(value, dict) else value
            assert value == pytest.approx(plant.get(f"{owner}.{name}", entry["unit"]), rel=1e-14)


def test_names_stay_text_everywhere(awkward):
    shown = [printable(name) for name in NAMES]
    for page in map(Page, (export(awkward, "r.html"), awkward._repr_html_())):
        assert not page.tags & {"script", "img", "i"}
        assert [cell for row in page.rows if row[0] == "stream" for cell in row[1:]][1:] == shown

    header, *_ = csv.reader(io.StringIO(export(awkward, "r.csv").decode("utf-8-sig")))
    assert [cell.removeprefix("'") for cell in header[2:]] == shown
    assert not [cell for cell in header if cell.lstrip()[0] in "=+-@"]

    assert list(strict_json(export(awkward, "r.json"))["units"]) == NAMES

    sheets = book(export(awkward, "r.xlsx"))
    assert list(next(sheets["Streams"].values))[2:] == shown
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n"}
    assert sum(title.startswith("Profile") for title in sheets.sheetnames) == len(NAMES)
    assert max(map(len, sheets.sheetnames)) <= 31


def test_a_users_unit_is_reported_in_full_and_no_unit_of_measure_is_guessed(awkward):
    unit = strict_json(export(awkward, "r.json", units="metric"))["units"]["=1+1"]
    assert unit["specified"] == {
        "wall_T": {"value": 50.0, "unit": "degC"},
        "stage_duties[3]": {"value": 2.0, "unit": "kW"},
        "law": "exp",
        "limit": {"value": None, "unit": "SI"},
    }
    assert unit["results"]["roughness"] == {"value": 2e-5, "unit": "SI"}
    assert unit["profile"][1] == {"name": "T", "unit": "K", "values": [300.0, 350.0]}
    assert Page(export(awkward, "r.html")).row("2.5") == ["350", "0.5"]


def test_a_reactor_has_its_profile_unless_nothing_flows():
    fs = Flowsheet(Fluid(["n-butane", "isobutane"]))
    fs.feed("feed", T=400.0, P=1e4, flows=[1.0, 0.0])
    fs.add("R1", PFR(reaction="n-butane -> isobutane", k=0.5, volume=1.0, T=400.0), "feed", "out")
    page = Page(export(fs.solve(), "r.html", units="metric"))
    header = next(row for row in page.rows if row[:2] == ["volume [m³]", "T [°C]"])
    left = page.row("0.5")[header.index("n-butane [kmol/h]") - 1]
    assert float(left) == pytest.approx(3.6 * math.exp(-0.25 * 1e4 / (8.314 * 400)), rel=3e-3)
    assert page.attributes.count(("class", "chart")) == 2
    fs.set("feed.flow", 0.0)
    assert ("class", "chart") not in Page(export(fs.solve(), "r.html")).attributes


def test_a_column_has_its_stages_and_the_units_of_its_draws():
    fs = Flowsheet(Fluid(["propane", "n-butane"]))
    fs.feed("feed", T=320.0, P=1.5e6, flows=[5.0, 5.0])
    rates = {"reflux_ratio": 3.0, "distillate_rate": 4.0, "liquid_draws": {7: "3.6 kmol/h"}}
    column = Column(stages=10, feed_stages=[5], P_top="12 bar", **rates)
    fs.add("C1", column, "feed", ["top", "bottom", "side"])
    result = fs.solve()
    page = Page(export(result, "r.html", units="metric"))
    assert page.row("liquid_draws[7] [kmol/h]") == ["3.6", ""]
    assert page.attributes.count(("class", "chart")) == 3
    header, *stages = book(export(result, "r.xlsx", units="metric"))["Profile C1"].values
    assert header[:3] == ("stage", "T [°C]", "P [bar]")
    assert stages[-1][:3] == pytest.approx((10, result.streams["bottom"].T - 273.15, 12.0))


def test_a_fluid_with_few_constants_and_a_stream_with_no_flow_are_reported():
    gas = Component.custom("=X", Tc=190.0, Pc=4.6e6, omega=0.01, cp=[35.0, 0, 0, 0])
    fs = Flowsheet(Fluid([gas]))
    fs.feed("a", T=300.0, P=1e5, flow=1.0)
    fs.feed("dry", T=300.0, P=1e5, flow=0.0)
    fs.add("E1", Heater(T=350.0), "a", "b", fluid=Fluid([gas], model="SRK"))
    fs.add("E2", Heater(T=350.0), "dry", "still dry")
    result = fs.solve()
    record = strict_json(export(result, "r.json"))
    assert "mass_flow" not in record["streams"]["a"]
    assert "model (in E1)" in {row["subject"] for row in record["parameters"]}
    assert "no flow" in Page(export(result, "r.html")).words
    assert b"\n'=X [mol/s],1," in export(result, "r.csv")
    assert Page(result.streams["a"]._repr_html_()).row("density [kg/m³]") == ["", ""]


def test_save_writes_what_export_gives_and_refuses_nonsense(tmp_path, monkeypatch):
    result = blender().solve()
    for suffix in FORMATS.keys() - {".xlsx"}:
        result.save(path := tmp_path / f"r{suffix.upper()}", units="Metric")
        assert path.read_bytes() == export(result, f"r{suffix}", units="metric")
        path.unlink()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    for name, options, message in [
        ("r.pdf", {}, r"End it in \.html, \.xlsx, \.csv, \.json or \.svg"),
        ("r.json", {"basis": "weight"}, "no basis 'weight'"),
        ("r.svg", {"units": "imperial"}, "no set of units"),
        ("r.xlsx", {}, r'pip install "\.\[xlsx\]"'),
        ("absent/r.csv", {}, "no folder"),
    ]:
        with pytest.raises(InputError, match=message):
            result.save(tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_jupyter_shows_results_streams_and_states():
    result = chilled_recycle().solve()
    page = Page(result._repr_html_())
    assert "svg" in page.tags and page.row("methane [mol/s]")[0] == "7"

    page = Page(result.streams["gas"]._repr_html_())
    assert page.row("") == ["overall", "vapor", "liquid"]
    whole, *parts = map(float, page.row("propane [mol/s]"))
    assert whole == 2 == pytest.approx(sum(parts), rel=1e-5)

    bubble = result.fluid.bubble_point([0, 0.5, 0.5, 0], T=300.0)
    assert Page(bubble._repr_html_()).row("") == ["overall", "liquid", "incipient vapor"]
    empty = Page(Stream(result.fluid, T=300.0, P=1e5, flows=[0] * 4)._repr_html_())
    assert empty.rows == [] and "0 mol/s at 300 K" in empty.words[0]


@pytest.mark.parametrize("values", [[0.0, 0.0], [350.0, 350.0 + 1e-11], [-3e-9, 7e-9], [2.0]])
def test_a_chart_keeps_any_curve_inside_its_axes(values):
    chart = line_chart({"y": (list(range(len(values))), values)}, "x", "y")
    grid, curve = (re.findall(r"[\d.]+", path) for path in re.findall(r' d="([^"h]*)', chart))
    top, bottom = map(float, grid[-2:])
    assert all(top <= float(y) <= bottom for y in curve[1::2])
    ticks = re.findall(r'"end">([^<]*)', chart)
    assert 2 <= len(ticks) == len(set(ticks)) <= 8
