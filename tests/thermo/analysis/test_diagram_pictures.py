"""Diagrams over T and P, and what all diagrams do as pictures."""

import itertools
import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from tieline.examples.studies import phase_diagrams as example
from tieline.thermo import (
    Component,
    Fluid,
    InputError,
    envelope_diagram,
    gibbs_diagram,
    phase_map,
    pxy_diagram,
    ternary_diagram,
    txy_diagram,
    xy_diagram,
)

ROOT = Path(__file__).parents[3]
GAS = {"methane": 0.8, "propane": 0.15, "n-pentane": 0.05}
ALKANES = Fluid(GAS)
PAIR = ["propane", "n-pentane"]


def axes():
    return Figure(figsize=(5.6, 4.6), layout="constrained").subplots()


def points_of(ax, label):
    return np.vstack([line.get_xydata() for line in ax.lines if line.get_label() == label])


def test_the_envelopes_table_holds_its_landmarks_and_real_states():
    table = envelope_diagram(ALKANES, GAS, vapor_fractions=[0.7]).table
    assert table.kind[table.P.idxmax()] == "cricondenbar"
    assert table.kind[table["T"].idxmax()] == "cricondentherm"
    quality = table[table.kind == "vapor fraction"][:-8]
    found = ALKANES.flash_many(GAS, T=quality["T"], P=quality.P).vapor_fraction
    assert found == pytest.approx(0.7, abs=1e-6)


def test_the_phase_maps_areas_hold_the_phases_that_a_flash_finds():
    z = {"propane": 0.3, "n-octane": 0.45, "water": 0.25}
    diagram = phase_map(fluid := Fluid(z), z)
    assert {"vapor", "vapor + liquid", "vapor + 2 liquids", "2 liquids"} < set(diagram.table.kind)
    ax, random = diagram.plot(axes(), units="SI"), np.random.default_rng(0)
    T, P = (random.uniform(*limits, 1000) for limits in (ax.get_xlim(), ax.get_ylim()))
    points = np.column_stack([T, P])
    is_shaded = np.any([patch.get_path().contains_points(points) for patch in ax.patches], axis=0)
    assert np.mean(is_shaded == (fluid.flash_many(z, T=T, P=P).phase_count > 1)) > 0.995


def test_the_phase_map_of_a_pure_fluid_is_its_vapor_pressure_curve():
    ax = phase_map(Fluid(["propane"]), [1.0]).plot(axes(), units="SI")
    assert points_of(ax, "critical point")[0] == pytest.approx([369.83, 4.248e6], rel=1e-3)
    assert {text.get_text() for text in ax.texts} == {"liquid", "vapor"}


@pytest.mark.parametrize(
    ("units", "label", "boiling"),
    [
        ("SI", "K", 231.1),
        ("metric", "°C", -42.1),
        ("Field", "°F", -43.7),
        ({"T": "degR"}, "°R", 416),
    ],
)
def test_units(units, label, boiling):
    ax = pickle.loads(pickle.dumps(txy_diagram(ALKANES, PAIR, P="1 atm"))).plot(axes(), units=units)
    assert ax.get_ylabel() == f"Temperature, {label}"
    assert points_of(ax, "dew line")[:, 1].min() == pytest.approx(boiling, abs=0.5)


def test_a_users_text_stays_text():
    a, b = (
        Component.custom(name, Tc=Tc, Pc=4e6, omega=0.1) for name, Tc in (("$a^", 400), ("$b", 450))
    )
    ax = pxy_diagram(Fluid([a, b]), T=350.0).plot(axes())
    ax.figure.draw_without_rendering()
    assert ax.get_title().startswith("$a^ + $b")


def test_measured_points_go_on_every_diagram(tmp_path):
    text = "Run 7\nT (°C);P/kPa;x1;y1\n20;400;0,45;0,9\n20;600;0,7;\n60;900;0,4;0,8\n"
    (file := tmp_path / "run.csv").write_text(text, "utf-16")

    def marks(diagram, label, measured=file):
        return points_of(diagram.plot(axes(), measured=measured), label)

    isotherm = pxy_diagram(ALKANES, PAIR, T="20 degC")
    assert marks(isotherm, "measured liquid") == pytest.approx(np.array([[0.45, 4], [0.7, 6]]))
    assert marks(isotherm, "measured vapor") == pytest.approx(np.array([[0.9, 4]]))
    assert marks(xy_diagram(ALKANES, PAIR, P=9e5), "measured").tolist() == [[0.4, 0.8]]
    assert marks(gibbs_diagram(ALKANES, PAIR, T=293.15, P=4e5), "measured vapor")[0, 0] == 0.9
    frame = pd.DataFrame({"T (K)": [250.0], "P (MPa)": [30.0]})
    for diagram in (envelope_diagram(ALKANES, GAS), phase_map(ALKANES, GAS)):
        ax = diagram.plot(axes(), measured=frame)
        assert points_of(ax, "measured")[0] == pytest.approx([-23.15, 300])
        assert ax.get_ylim()[1] > 300
    tie = {"x methane": [0.0], "x propane": [0.5], "y methane": [1.0], "y propane": [0.0]}
    found = marks(ternary_diagram(ALKANES, T=300.0, P=5e6), "measured tie line", tie)
    assert found == pytest.approx(np.array([[0.5, 0], [0.5, 0.75**0.5]]))
    with pytest.raises(InputError, match="no point at the diagram's T of 310 K"):
        marks(pxy_diagram(ALKANES, PAIR, T=310.0), "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "imperial"}, "no set of units"),
        ({"units": {"T": "bar"}}, "not a unit of temperature"),
        ({"units": {"t": "K"}}, "Did you mean 'T'"),
        ({"xlim": (1, 0)}, "two rising numbers"),
        ({"measured": {"x1": [0.5]}}, "no column T"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        txy_diagram(ALKANES, PAIR, P=1e5).plot(axes(), **options)


def test_a_range_needs_two_ends():
    with pytest.raises(InputError, match="not a range"):
        phase_map(ALKANES, GAS, T="300 K")


def test_the_gallery_is_in_the_docs_and_no_text_overlaps():
    page = (ROOT / "docs" / "diagrams.md").read_text("utf-8")
    for name, diagram, options in runpy.run_path(str(ROOT / "tools" / "gallery.py"))["diagrams"]():
        assert f"images/{name}.png" in page
        ax = diagram.plot(axes(), **options)
        ax.figure.draw_without_rendering()
        boxes = [Text.get_window_extent(text) for text in ax.texts if text.get_text()]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2)), name


def test_the_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example.main()
    assert "three phases at 185 K and 3.7847 MPa" in capsys.readouterr().out
    assert len(list(tmp_path.glob("*.png"))) == 2


@pytest.mark.parametrize("draw", [envelope_diagram, phase_map])
def test_the_notes_are_on_the_components_of_the_feed(draw):
    fluid = Fluid(["methane", "propane", "acetic acid"])
    assert "acetic acid" not in " ".join(draw(fluid, [0.8, 0.2, 0.0]).notes)
