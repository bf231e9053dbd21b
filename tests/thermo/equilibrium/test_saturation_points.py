"""Bubble points, dew points and vapor fractions, against references and against TP flashes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import grid_fluid, load
from saturation_cases import cases, fluid_in, known_condition

from tieline.examples.studies.flash_methods import reservoir_fluid
from tieline.thermo import ConvergenceError, Fluid, InputError
from tieline.thermo.equilibrium.scan import Scan
from tieline.thermo.equilibrium.solver import Solver

RESERVOIR = load("reservoir_saturation")["points"]
WET = Fluid(["methane", "propane", "n-hexane", "water"])


def assert_is_boundary(point, step=1e-6):
    """A TP flash finds the incipient phase on one side of the point only."""
    sides = (point.fluid.flash(point.z, T=point.T, P=point.P * (1 + s)) for s in (-step, step))
    count = len(point.phases)
    assert sorted(len(side.phases) for side in sides) == [count, count + 1]


@pytest.mark.parametrize("case", RESERVOIR, ids=lambda case: str(case["sample"]))
def test_reservoir_saturation_pressures(case):
    fluid, z = reservoir_fluid(case["fluid"])
    for branch in ("upper", "lower"):
        if expected := case[branch]:
            if expected["type"] == "bubble":
                point = fluid.bubble_point(z, T=case["T"])
                incipient = point.vapor
            else:
                point = fluid.dew_point(z, T=case["T"], branch=branch)
                incipient = point.liquid
            assert pytest.approx(expected["P"], rel=1e-5) == point.P
            assert incipient.x == pytest.approx(expected["incipient"], abs=1e-4)
            assert point.stable and incipient.fraction == 0
    if not case["upper"]:
        with pytest.raises(InputError, match="no bubble point"):
            fluid.bubble_point(z, T=case["T"])


@pytest.mark.parametrize("case", [case for case in RESERVOIR if 46 <= case["sample"] <= 49])
def test_dense_carbon_dioxide_has_a_bubble_point(case):
    fluid, z = reservoir_fluid(case["fluid"])
    point = fluid.bubble_point(z, T=case["T"])
    assert pytest.approx(case["upper"]["P"], rel=1e-5) == point.P
    assert point.vapor.x[0] > point.liquid.x[0]


@pytest.mark.parametrize("name", ["gas7", "oil16"])
def test_bubble_points_need_no_scan(name, monkeypatch):
    monkeypatch.delattr(Scan, "changes")
    (fluid, z), bubble = grid_fluid(name), load("flash_grids")[name]["bubble"]
    found = [fluid.bubble_point(z, T=T).P for T in bubble["T"]]
    assert found == pytest.approx(bubble["P"], rel=1e-6)
    found = [fluid.bubble_point(z, P=P).T for P in bubble["P"][:10]]
    assert found == pytest.approx(bubble["T"][:10], rel=1e-6)


@pytest.mark.parametrize("case", cases("saturation_points"))
def test_three_phase_saturation_points(case):
    fluid, known = fluid_in(case), known_condition(case)
    if case["point"] == "bubble":
        point = fluid.bubble_point(case["z"], **known)
    else:
        point = fluid.dew_point(case["z"], **known, liquid=case["point"].split()[0])
    phases = [point.vapor, *sorted(point.liquids, key=lambda liquid: liquid.is_aqueous)]
    assert pytest.approx((case["T"], case["P"]), rel=1e-7) == (point.T, point.P)
    assert [phase.fraction for phase in phases] == pytest.approx(case["fractions"], abs=2e-5)
    np.testing.assert_allclose([phase.x for phase in phases], case["x"], atol=2e-5)


@pytest.mark.parametrize("case", cases("vapor_fractions"))
def test_three_phase_vapor_fractions(case):
    fluid, z, fraction = fluid_in(case), case["z"], case["vapor_fraction"]
    assert pytest.approx(case["P"]) == fluid.flash(z, T=case["T"], vapor_fraction=fraction).P
    assert pytest.approx(case["T"]) == fluid.flash(z, P=case["P"], vapor_fraction=fraction).T


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    amounts=st.tuples(st.floats(0, 0.1), st.floats(0.1, 1), st.floats(0.1, 1), st.floats(0, 1)),
    fraction=st.floats(0, 1),
    known=st.sampled_from([{"T": 280.0}, {"T": 360.0}, {"P": 5e5}, {"P": 2.5e6}]),
)
def test_vapor_fraction_agrees_with_tp_flash(amounts, fraction, known):
    z = np.round(amounts, 3) / np.round(amounts, 3).sum()
    state = WET.flash(z, vapor_fraction=fraction, **known)
    assert state.vapor_fraction == pytest.approx(fraction, abs=1e-9)
    denser, thinner = (WET.flash(z, T=state.T, P=state.P * (1 + s)) for s in (1e-7, -1e-7))
    assert denser.vapor_fraction - 1e-9 <= fraction <= thinner.vapor_fraction + 1e-9
    assert denser.vapor_fraction < thinner.vapor_fraction


@pytest.mark.parametrize("name", ["gas7", "oil16"])
@pytest.mark.parametrize("margin", [1e-3, 1e-7])
def test_thin_windows_are_found(name, margin):
    fluid, z = grid_fluid(name)
    envelope = fluid.envelope(z)
    hottest, highest = envelope.cricondentherm, envelope.cricondenbar
    T, P = hottest.T * (1 - margin), highest.P * (1 - margin)
    lower, upper = (fluid.dew_point(z, T=T, branch=branch) for branch in ("lower", "upper"))
    assert lower.P < hottest.P < upper.P
    assert pytest.approx(lower.P) == fluid.dew_point(z, T=T).P
    find = fluid.dew_point if name == "gas7" else fluid.bubble_point
    assert find(z, P=P, branch="lower").T < highest.T < find(z, P=P, branch="upper").T
    with pytest.raises(InputError, match=f"cricondentherm, {hottest.T:.6g} K"):
        fluid.dew_point(z, T=hottest.T * (1 + margin))
    with pytest.raises(InputError, match="cricondenbar"):
        find(z, P=highest.P * (1 + margin))


@pytest.mark.parametrize("name", ["gas7", "oil16"])
@pytest.mark.parametrize("step", [1e-2, 1e-3, 1e-6])
def test_either_side_of_the_critical_point(name, step):
    fluid, z = grid_fluid(name)
    T, P = fluid.critical_point(z)
    below, above = fluid.bubble_point(z, T=T - step), fluid.dew_point(z, T=T + step, branch="upper")
    for point in (below, above):
        assert pytest.approx(P, rel=1e-7 + step / 20) == point.P
        vapor, liquid = (np.log(phase.x) + phase.ln_phi for phase in (point.vapor, point.liquid))
        assert vapor == pytest.approx(liquid, abs=1e-8)
    with pytest.raises(InputError, match=r"above the critical temperature.*dew_point"):
        fluid.bubble_point(z, T=T + 1)


@pytest.mark.parametrize("impurity", [0, 1e-12, 1e-6])
@pytest.mark.parametrize("T", [200.0, 300.0, 369.7])
def test_pure_and_nearly_pure(impurity, T):
    fluid, z = Fluid(["ethane", "propane"]), [impurity, 1 - impurity]
    bubble, dew = fluid.bubble_point(z, T=T), fluid.dew_point(z, T=T, branch="upper")
    assert pytest.approx(dew.P, rel=1e-9 + 20 * impurity) == bubble.P
    assert fluid.flash(z, T=T, P=bubble.P * 1.0001).vapor_fraction == 0
    assert fluid.flash(z, T=T, P=dew.P * 0.9999).vapor_fraction == 1
    assert pytest.approx(T) == fluid.bubble_point(z, P=bubble.P).T


def test_azeotrope():
    fluid, z = Fluid(["carbon dioxide", "ethane"]), np.array([0.6, 0.4])
    for _ in range(150):
        z = fluid.bubble_point(z, T=250.0).vapor.x
    assert 0.6 < z[0] < 0.75
    assert (
        pytest.approx(fluid.dew_point(z, T=250.0).P, rel=1e-9) == fluid.bubble_point(z, T=250.0).P
    )


def test_hydrogen_boils_out_on_cooling():
    fluid, z = Fluid(["hydrogen", "n-hexane"]), [0.03, 0.97]
    P = fluid.bubble_point(z, T=320.0).P
    point = fluid.bubble_point(z, P=P, branch="lower")
    assert pytest.approx(320.0) == point.T
    assert_is_boundary(point)


def test_each_liquid_of_a_wet_gas():
    z = [0.9, 0.07, 0.02, 0.01]
    water, organic = (WET.dew_point(z, P=3e6, liquid=kind) for kind in ("aqueous", "organic"))
    assert water.incipient.is_aqueous and not organic.incipient.is_aqueous
    assert pytest.approx(water.T) == WET.dew_point(z, P=3e6).T
    assert_is_boundary(water)
    assert_is_boundary(organic)


@pytest.mark.parametrize(
    ("z", "options", "message"),
    [
        ([0, 1, 0, 0], {"T": 400.0}, r"above the critical temperature, 369\.8"),
        ([0, 1, 0, 0], {"P": 5e6}, "above the critical pressure"),
        ([0, 1, 0, 0], {}, "either T or P"),
        ([0, 1, 0, 0], {"T": 300.0, "P": 1e5}, "either T or P"),
        ([0, 1, 0, 0], {"T": 300.0, "branch": "uper"}, "Did you mean 'upper'"),
        ([0, 1, 0, 0], {"T": 300.0, "liquid": "aqueous"}, "no water"),
        ([0, 0, 0, 1], {"T": 300.0, "liquid": "organic"}, "no organic liquid"),
    ],
)
def test_refusals(z, options, message):
    with pytest.raises(InputError, match=message):
        WET.dew_point(z, **options)


def test_gas_that_cannot_dissolve():
    with pytest.raises(InputError, match="cannot dissolve"):
        Fluid(["nitrogen", "water"]).bubble_point([0.5, 0.5], T=300.0)


def test_vapor_fraction_respects_max_phases():
    for flash in (WET.flash, WET.flash_many):
        with pytest.raises(InputError, match="max_phases"):
            flash([0, 0.5, 0.5, 0], T=300.0, vapor_fraction=0.5, max_phases=1)


@pytest.mark.parametrize(
    ("fails_below", "error", "message"),
    [
        (0, InputError, "No state has"),
        (35, InputError, r"above 3\d"),
        (90, ConvergenceError, "lost"),
    ],
)
def test_only_a_failure_in_the_far_cold_ends_a_scan(fails_below, error, message, monkeypatch):
    flash = Solver.flash

    def failing(solver, z, spec, *rest):
        if fails_below > spec.T:
            raise ConvergenceError("lost")
        return flash(solver, z, spec, *rest)

    monkeypatch.setattr(Solver, "flash", failing)
    z = np.array([8.354, 3.595, 0.055, 98.027])
    with pytest.raises(error, match=message):
        Fluid(["C3", "CO2", "nC7", "N2"]).flash(z / z.sum(), P=54.17e5, vapor_fraction=0.8)


@pytest.mark.parametrize("trace", [1e-8, 3e-9, 4.5e-10, 1.45e-10, 1e-11])
@pytest.mark.parametrize("given", [{"P": 111026.4}, {"T": 313.33}])
@pytest.mark.parametrize(
    ("names", "model"), [(["n-pentane", "n-hexane"], "PR"), (["propane", "n-butane"], "SRK")]
)
def test_a_trace_does_not_hide_the_bubble_point_of_two_liquids(names, model, given, trace):
    """It widens the binary's three-phase point to a window about as narrow as itself."""
    fluid = Fluid([*names, "water"], model)
    binary = fluid.bubble_point([0.94, 0.0, 0.06], **given)
    point = fluid.bubble_point([0.94 - trace, trace, 0.06], **given)
    assert pytest.approx([binary.T, binary.P], rel=1e-7) == [point.T, point.P]


@pytest.mark.parametrize(
    ("name", "trace"), [("propane", 4e-7), ("n-hexane", 1e-8), ("n-decane", 1e-13)]
)
def test_water_with_a_trace_of_oil_boils_on_the_three_phase_line(name, trace):
    fluid = Fluid([name, "water"])
    point = fluid.flash([trace, 1 - trace], P=7e4, vapor_fraction=0)
    assert pytest.approx(fluid.bubble_point([0.5, 0.5], P=7e4).T, rel=1e-9) == point.T
