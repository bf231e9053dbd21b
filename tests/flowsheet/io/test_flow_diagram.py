"""The process flow diagram, judged from its SVG alone."""

import importlib
import pickle
import time

import pytest
from drawings import AWKWARD, SVG, Drawing, lookalike, random_flowsheet
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.examples import cavett, gas_plant, refrigeration, separation_train
from tieline.flowsheet import Flowsheet
from tieline.flowsheet.app.cases import examples
from tieline.flowsheet.io.text import printable
from tieline.thermo import Fluid, InputError
from tieline.units import Flash, Heater, Mixer


def faults(svg, fs):
    nodes = {
        printable(node.name): ([*map(printable, node.inlets)], [*map(printable, node.outlets)])
        for node in fs._definition.nodes.values()
    }
    return Drawing(svg).faults(nodes)


def texts(svg, name):
    group = Drawing(svg).root.find(f"{SVG}g[@data-name='{name}']")
    return [text.text for text in group.iter(SVG + "text")]


def blank():
    return Flowsheet(Fluid(["methane"]))


@pytest.mark.parametrize("name", examples())
def test_nothing_overlaps_in_an_example(name):
    fs = importlib.import_module(f"tieline.examples.{name}").build()
    result = fs.solve()
    for svg in (fs.diagram(), result.diagram(), result.diagram(units="field")):
        assert faults(svg, fs) == []
        drawing = Drawing(svg)
        assert drawing.symbols.keys() == result.units.keys()
        assert drawing.lines.keys() == result.streams.keys()
        assert {name for name, role in drawing.roles.items() if role == "tear"} == {*result.tears}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 25), st.sampled_from([2, 6, 25]))
def test_nothing_overlaps_in_a_random_flowsheet(seed, size, reach):
    fs = random_flowsheet(seed, size, reach)
    assert faults(fs.diagram(), fs) == []


def test_the_judge_sees_a_symbol_that_is_out_of_place():
    fs = gas_plant.build()
    moved = fs.diagram()
    x, y = (round(value) for value in Drawing(moved).lines["cold gas"][1])
    head, _, tail = moved.rpartition("translate(")
    moved = f"{head}translate({x} {y}){tail.partition(')')[2]}"
    assert {"line through a symbol", "not connected"} <= {f[0] for f in faults(moved, fs)}


def test_two_hundred_units_are_quick():
    fs = random_flowsheet(1001, 200)
    gas_plant.build().diagram()  # The imports are not timed.
    start = time.process_time()
    svg = fs.diagram()
    assert time.process_time() - start < 3
    assert faults(svg, fs) == []


@pytest.mark.parametrize(
    ("example", "crossings"),
    [(gas_plant, 0), (refrigeration, 0), (separation_train, 0), (cavett, 2)],
)
def test_crossings_are_few_and_each_has_a_gap(example, crossings):
    drawing = Drawing(example.build().diagram())
    lines = [path.get("d") for path in drawing.root.iterfind(f".//{SVG}path[@class='line']")]
    assert sum(line.count("M") - 1 for line in lines) == len(drawing.crossings()) <= crossings


@pytest.mark.parametrize("depth", [2, 3, 6, 20])
def test_nested_recycles_do_not_cross(depth):
    fs = blank()
    fs.add("M1", Mixer(), ["s", *(f"back{k}" for k in range(depth))], "s0")
    for k in range(depth):
        fs.add(f"V{k}", Flash(), f"s{k}", [f"back{k}", f"s{k + 1}"])
    assert Drawing(fs.diagram()).crossings() == []


def test_flow_runs_to_the_right_with_vapor_on_top_and_recycles_outside():
    drawing = Drawing(separation_train.build().diagram())
    lefts = [drawing.symbols[name][0] for name in ("V1", "V2", "V3", "K1", "S1", "K2", "S2")]
    assert lefts == sorted(lefts)
    for drum, vapor, liquid in [("V2", "gas2", "water2"), ("S1", "mp_dry", "mp_liquid")]:
        _, top, _, bottom = drawing.symbols[drum]
        assert (drawing.lines[vapor][0][1], drawing.lines[liquid][0][1]) == (top, bottom)
    lowest = max(box[3] for box in drawing.flags.values())
    assert lowest < drawing.lines["recycle_mp"][0][1] < drawing.lines["recycle_hp"][0][1]


def test_a_column_has_its_nozzles_in_the_order_of_their_stages():
    fs = blank()
    column = lookalike("Column", stages=30, feed_stages=[25, 3], condenser="total", reboiler=True)
    fs.add("C1", column, ["low", "high"], ["top", "bottom", "side"])
    lines = Drawing(fs.diagram()).lines
    heights = [
        lines[s][end][1] for s, end in [("high", -1), ("side", 0), ("low", -1), ("bottom", 0)]
    ]
    assert heights == sorted(heights)
    assert lines["top"][0][1] < lines["side"][0][1]


def test_a_subclass_has_its_ancestors_symbol_and_a_stranger_a_box():
    def symbol(unit):
        fs = blank()
        fs.add("U", unit, "in", ["first", "second"])
        return [path.get("d") for path in Drawing(fs.diagram()).root.find(f"{SVG}g/{SVG}g")]

    assert symbol(type("Scrubber", (Flash,), {})()) == symbol(Flash())
    assert symbol(lookalike("Membrane")) == ["M-24 -24H24V24H-24Z"]


def test_captions_give_the_conditions_and_the_duties():
    result = gas_plant.build().solve()
    metric = result.diagram(units="metric")
    assert texts(metric, "rich gas") == ["rich gas", "35 °C", "90 bar", "2490 kmol/h"]
    assert texts(result.diagram(), "rich gas")[2] == "9 MPa"
    assert texts(metric, "K1") == ["K1", f"{result.get('K1.power', 'kW'):.1f} kW"]
    assert texts(metric, "V1") == ["V1"]
    with pytest.raises(InputError, match="Did you mean 'metric'"):
        result.diagram(units="metrik")


def test_an_incomplete_flowsheet_shows_what_is_missing():
    fs = blank()
    assert Drawing(fs.diagram()).symbols == {}
    fs.feed("gas", T=300.0, P=1e5, flow=1.0)
    assert texts(fs.diagram(), "gas") == ["gas", "not used"]
    fs.add("M1", Mixer(), ["gas", "recylce"], "mixed")
    assert Drawing(fs.diagram()).roles == {"gas": "feed", "mixed": "product", "recylce": "loose"}
    assert texts(fs.diagram(), "recylce") == ["recylce", "no source"]


def test_names_stay_text_and_a_strict_page_can_embed_it():
    fs = blank()
    for name in AWKWARD:
        fs.add(name, Heater(T=300.0), name + "\ud800", name + "\uffff")
    root = Drawing(fs.diagram()).root
    tags = {element.tag.removeprefix(SVG) for element in root.iter()}
    assert tags == {"svg", "g", "title", "rect", "path", "text"}
    assert not {"id", "style"} & {name for element in root.iter() for name in element.attrib}
    names = [group.get("data-name") for group in root.iterfind(f"{SVG}g[@class='unit']")]
    assert names == [*AWKWARD[:3], r"nul\x00\x1b\r\n", *AWKWARD[4:]]


def test_it_displays_saves_and_is_always_the_same(tmp_path):
    fs = cavett.build()
    diagram = fs.diagram()
    assert diagram == fs._repr_svg_() == diagram._repr_svg_() == pickle.loads(pickle.dumps(diagram))
    diagram.save(tmp_path / "plant.SVG")
    assert (tmp_path / "plant.SVG").read_text("utf-8") == diagram
    with pytest.raises(InputError, match=r"End it in \.svg"):
        diagram.save(tmp_path / "plant.png")
