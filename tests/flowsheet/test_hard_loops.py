"""Random plants with planted steady states, and the kinds of loop that they showed to be hard."""

import itertools

import networkx as nx
import numpy as np
import plant_campaign
import pytest
from large_plants import FEED, chain
from planted_plants import draw, drums_for

from tieline import units
from tieline.flowsheet import Flowsheet
from tieline.flowsheet.tearing import choose_tears
from tieline.thermo import Fluid, InputError
from tieline.units import Column, Flash, Heater, Mixer, Splitter

LIQUIDS = Fluid(["n-pentane", "n-hexane", "n-heptane"])


def test_a_slice_of_the_campaign():
    verdicts = [(seed, v) for seed in range(120) for v in plant_campaign.verdicts(seed)]
    assert [(seed, v) for seed, v in verdicts if v.outcome == "WRONG"] == []
    assert len([v for _, v in verdicts if v.outcome == "refused"]) <= 2
    assert len([v for _, v in verdicts if v.outcome == "right"]) > 220


def test_the_judge_sees_an_answer_that_is_not_converged():
    plant = draw(3)
    options = {"method": "substitution", "tolerance": 1e-2}
    verdict, _ = plant_campaign.judged(
        plant, "as drawn", plant.flowsheet(), plant.streams, **options
    )
    assert verdict.outcome == "WRONG"


@pytest.mark.parametrize("stages", [12, 30])
def test_a_cascade_of_drums_equals_its_column(stages):
    specs = {"stages": stages, "feed_stages": [stages // 2], "P_top": 1e5, "condenser": "partial"}
    specs |= {"reflux_ratio": 3.0, "boilup_ratio": 2.5}
    fs = Flowsheet(LIQUIDS)
    fs.feed("feed", T=320.0, P=1e5, flows=[3, 3, 4])
    for name, kind, given, inlets, outlets in drums_for(specs, "C", "feed", ["top", "bottom"]):
        fs.add(name, getattr(units, kind)(**given), inlets, outlets)
    result = fs.solve(max_passes=100)
    products, _ = Column(**specs).solve([result.streams["feed"]])
    for name, product in zip(["top", "bottom"], products, strict=True):
        assert result.streams[name].flows == pytest.approx(product.flows, rel=1e-5, abs=0)


def evaporator(duty):
    """A drum takes the duty, and nearly all of its liquid comes back cooled."""
    fs = Flowsheet(LIQUIDS)
    fs.feed("feed", T=300.0, P=1e5, flows=[3, 3, 4])
    fs.add("V", Flash(duty=duty), ["feed", "back"], ["vapor", "liquid"])
    fs.add("S", Splitter(fractions=[0.99, 0.01]), "liquid", ["kept", "out"])
    fs.add("E", Heater(T=300.0), "kept", "back")
    return fs


def test_a_duty_that_boils_an_empty_loop_dry():
    result = evaporator(3e6).solve()
    assert result.get("back.flow") > 100
    assert result.get("vapor.T") < 372  # where n-heptane boils


@pytest.mark.parametrize("method", ["anderson", "substitution"])
@pytest.mark.parametrize("duty", [-1e6, -1e8, 1e8])
def test_a_duty_that_is_too_large_for_its_loop_is_named(duty, method):
    fs = Flowsheet(LIQUIDS)
    fs.feed("feed", T=300.0, P=1e5, flows=[3, 3, 4])
    fs.add("M", Mixer(), ["feed", "back"], "mixed")
    fs.add("E", Heater(duty=duty), "mixed", "heated")
    fs.add("S", Splitter(fractions=[0.9, 0.1]), "heated", ["back", "out"])
    with pytest.raises(InputError, match=r"Unit E: The duty of \S+ W is impossible"):
        fs.solve(method=method, max_passes=10**9)  # It must stop of its own accord.


def test_an_impossible_column_in_a_loop_is_not_searched_again_from_every_start(monkeypatch):
    fs = Flowsheet(LIQUIDS)
    fs.feed("feed", T=320.0, P=1e5, flows=[3, 3, 4])
    specs = {"P_top": 1e5, "reflux_ratio": 0.5, "distillate_purity": {"n-pentane": 0.9999}}
    fs.add("C", Column(stages=4, feed_stages=[2, 2], **specs), ["feed", "back"], ["top", "bottom"])
    fs.add("S", Splitter(fractions=[0.3, 0.7]), "bottom", ["back", "out"])
    solves, solve = [], Column.solve
    monkeypatch.setattr(Column, "solve", lambda *given: solves.append(1) or solve(*given))
    with pytest.raises(InputError, match=r"Unit C: .*distillate_purity"):
        fs.solve()
    assert len(solves) < 30


@pytest.mark.parametrize("seed", [20345, 21318, 21743, 21762])
def test_a_steady_state_that_only_a_flooded_start_reaches(seed):
    assert [v.outcome for v in plant_campaign.verdicts(seed, 0)] in (["right"], ["another state"])


def test_a_vapor_fraction_that_only_a_large_recycle_makes_possible():
    fs = Flowsheet(Fluid(["methane", "n-hexane"]))
    fs.feed("gas", T=300.0, P=9e6, flows=[100, 0])
    fs.feed("oil", T=300.0, P=9e6, flows=[0, 2])
    fs.add("V", Flash(vapor_fraction=0.5), ["gas", "back"], ["top", "bottom"])
    fs.add("M", Mixer(), ["bottom", "oil"], "lean")
    fs.add("S", Splitter(fractions=[0.99, 0.01]), "lean", ["back", "out"])
    assert fs.solve().get("V.vapor_fraction") == pytest.approx(0.5)


def test_a_makeup_that_is_rich_in_a_minor_component_passes_the_audit():
    assert [v.outcome for v in plant_campaign.verdicts(20240, form_count=0)] == ["right"]


@pytest.mark.parametrize("seed", [21219, 21636, 21877])
def test_a_loop_that_barely_feels_a_change_is_converged_beyond_its_residual(seed):
    """At a residual of 1e-8, a small outlet of each of these plants is still off by 2e-4."""
    fs = draw(seed).flowsheet()
    assert plant_campaign.distance(fs.solve(), fs.solve(tolerance=1e-11).streams, 1.0)[0] < 5e-5


def test_a_longer_chain_of_overlapping_recycles_takes_no_more_passes():
    short, long = (chain(sections, overlapping=True).solve() for sections in (10, 60))
    assert long.streams["product"].flows == pytest.approx(FEED, rel=1e-7)
    assert long.passes <= short.passes


@pytest.mark.parametrize(("count", "density"), [(9, 1.0), (20, 0.2), (35, 0.06), (150, 0.5)])
def test_a_densely_interlocked_graph_does_not_stall_tear_selection(count, density):
    rng = np.random.default_rng(count)
    pairs = itertools.permutations(range(count), 2)
    edges = [(f"u{a}", f"u{b}", f"s{a}-{b}") for a, b in pairs if rng.random() < density]
    tears = choose_tears(edges, {name: 0 for *_, name in edges})
    assert nx.is_directed_acyclic_graph(nx.MultiDiGraph(list(set(edges) - set(tears))))
