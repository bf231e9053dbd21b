import math
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import stats
from study_plants import probed, recycle

from tieline.examples.studies import gas_plant_sobol
from tieline.flowsheet import convert, monte_carlo, morris, sobol, summarize
from tieline.thermo import ConvergenceError, InputError, TielineError, TielineWarning

needs_salib = pytest.mark.skipif(not find_spec("SALib"), reason="SALib is an extra")
XYZ = ["U.x", "U.y", "U.z"]


def ishigami(result):
    x, y, z = map(result.get, XYZ)
    return math.sin(x) + 7 * math.sin(y) ** 2 + 0.1 * z**4 * math.sin(x)


def linear(result):
    return np.dot([1, -2, 0], [*map(result.get, XYZ)])


def root(result):
    return math.sqrt(result.get("U.x"))


@needs_salib
def test_sobol_indices_match_the_closed_form_of_the_ishigami_function():
    b, pi = 0.1, math.pi
    by_x, by_y, by_xz = (1 + b * pi**4 / 5) ** 2 / 2, 49 / 8, 8 * b**2 * pi**8 / 225
    exact = {"first": [by_x, by_y, 0], "total": [by_x + by_xz, by_y, by_xz]}
    found = sobol(probed(), dict.fromkeys(XYZ, (-pi, pi)), ishigami, samples=1024)
    for name, variances in exact.items():
        misses = abs(found.table[name] - np.array(variances) / (by_x + by_y + by_xz))
        assert (misses < 0.02).all()
        assert (misses < found.table[f"{name}_margin"]).all()
    assert "All 5120 cases were solved" in str(found)


@needs_salib
def test_sobol_indices_of_a_real_output_match_their_closed_form():
    # The product's flow is the feed's times a fraction, and both are uniform about their means.
    fs = recycle()
    bounds = {"gas.flow": ("50 kmol/h", "150 kmol/h"), "gas.composition[C3]": (0.15, 0.25)}
    outputs = {"C3": lambda r: r.get("ngl.flows[C3]") + r.get("sales.flows[C3]"), "T": "ngl.T"}
    found = sobol(fs, bounds, outputs, samples=128)
    a, b = 1 / 12, 0.5**2 / 12
    shares = np.array([a, b]) / (a + b + a * b)
    assert found.table["first"].tolist() == pytest.approx([*shares, 0, 0], abs=0.02)
    assert "T does not vary" in str(found)


@needs_salib
def test_the_gas_plant_example_runs():
    table = gas_plant_sobol.study(samples=2).table.set_index(["output", "input"])["total"]
    assert table["ngl.mass_flow", "fluid.kij[methane/propane]"] > 1e-5
    assert table["ngl.mass_flow", "K1.polytropic_efficiency"] < 1e-9  # It lies downstream.


@needs_salib
def test_morris_effects_of_a_linear_function_are_its_slopes_over_the_ranges():
    inputs = {"U.x": (0, 3), "U.y": stats.uniform(1, 5), "U.z": stats.norm()}
    table = morris(probed(), inputs, linear, trajectories=6).table
    assert table["mu"].tolist() == pytest.approx([3, -10, 0])
    assert table["mu_star"].tolist() == pytest.approx([3, 10, 0])
    assert table["sigma"].tolist() == pytest.approx([0, 0, 0], abs=1e-9)


@needs_salib
@pytest.mark.parametrize(("study", "size"), [(sobol, {"samples": 32}), (morris, {})])
def test_failed_cases_are_never_dropped_in_silence(study, size):
    inputs = {"U.x": (-0.1, 1), "U.y": (0, 1)}
    with pytest.raises(ConvergenceError, match=r"cases failed.*math domain|expected a") as caught:
        study(probed(), inputs, root, **size)
    found = study(probed(), inputs, root, failures="drop", **size)
    assert found.cases.equals(caught.value.last)
    assert f"{(found.cases['U.x'] < 0).sum()} of {len(found.cases)} cases failed" in str(found)
    assert np.isfinite(found.table.iloc[:, 2:]).all().all()
    assert found.table.iloc[1, 2:].tolist() == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("study", "size"),
    [
        (monte_carlo, {"samples": 8}),
        (monte_carlo, {"samples": 8, "method": "random"}),
        pytest.param(sobol, {"samples": 8}, marks=needs_salib),
        pytest.param(morris, {"trajectories": 4}, marks=needs_salib),
    ],
)
def test_the_seed_decides_everything(study, size):
    def run(**seed):
        found = study(probed(), dict.fromkeys(XYZ, (0, 1)), ishigami, **size, **seed)
        return getattr(found, "table", found)

    assert run().equals(run(seed=0))
    assert not run().equals(run(seed=1))


def test_a_latin_hypercube_fills_every_stratum_and_gives_the_known_statistics():
    inputs = {"gas.T": (stats.norm(20, 5), "degC"), "U.x": (0, 400), "U.count": stats.randint(1, 4)}
    table = monte_carlo(probed(), inputs, "out.T", samples=400)
    assert sorted(table["U.x"].astype(int)) == list(range(400))
    assert set(table["U.count"]) == {1, 2, 3}
    row = summarize(convert(table, "metric")).loc["out.T"]
    assert row[["mean", "std", "p95"]].tolist() == pytest.approx([20, 5, 28.22], abs=0.1)
    assert row["mean_high"] - row["mean"] == pytest.approx(1.966 * 5 / 20, rel=0.02)
    assert row[["unit", "cases", "failed_left_out"]].tolist() == ["degC", 400, 0]


def test_statistics_count_the_cases_that_they_leave_out():
    row = summarize(monte_carlo(probed(), {"U.x": (-1, 1)}, root, samples=100)).loc["root"]
    assert row[["cases", "failed_left_out"]].tolist() == [50, 50]
    assert row["mean"] == pytest.approx(2 / 3, abs=0.005)
    with pytest.raises(InputError, match="there are 0"):
        summarize(monte_carlo(probed(), {"U.x": (-2, -1)}, root, samples=3))


@pytest.mark.parametrize(
    ("distribution", "options", "message"),
    [
        ((310, 300), {}, "a low and a high"),
        (300, {}, "a low and a high"),
        (stats.norm, {}, "lacks parameters"),
        (stats.gamma, {}, "lacks parameters"),
        (stats.norm(300, -1), {}, "impossible"),
        ((stats.norm(), "bar"), {}, "not a unit of temperature"),
        ((300, 310), {"samples": 0}, "whole number"),
        ((300, 310), {"seed": None}, "whole number"),
        ((300, 310), {"method": "latin"}, "latin_hypercube"),
        ((300, 310), {"worker": 2}, "Did you mean 'workers'"),
    ],
)
def test_bad_input_is_explained(distribution, options, message):
    with pytest.raises(InputError, match=message):
        monte_carlo(probed(), {"gas.T": distribution}, "out.T", **options)


def test_without_salib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib.sample.sobol", None)
    with pytest.raises(TielineError, match=r'pip install "\.\[studies\]"'):
        sobol(probed(), {"U.x": (0, 1)}, "U.square")


def test_a_distribution_that_looks_like_celsius_warns():
    with pytest.warns(TielineWarning, match="degC"):
        monte_carlo(probed(), {"gas.T": stats.norm(60, 1)}, "out.T", samples=2)
