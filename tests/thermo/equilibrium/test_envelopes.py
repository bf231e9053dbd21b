"""Phase envelopes and critical points."""

import dataclasses
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from references import grid_fluid, load

from tieline.examples.studies.flash_methods import reservoir_fluid
from tieline.thermo import Cubic, Fluid, InputError, TielineWarning


def assert_bounds_two_phases(fluid, z, line):
    for T, P in zip(line.T[line.stable][2:-2:5], line.P[line.stable][2:-2:5], strict=True):
        around = fluid.flash_many(z, T=T * (1 + np.array([-1e-4, 1e-4])), P=P)
        assert sorted(around.phase_count) == [1, 2] or np.ptp(around.vapor_fraction) == 1


@pytest.mark.parametrize("name", ["gas7", "oil16"])
def test_landmarks(name):
    (fluid, z), expected = grid_fluid(name), load("flash_grids")[name]["envelope"]
    envelope = fluid.envelope(z)
    (critical,) = envelope.critical_points
    assert critical == fluid.critical_point(z)
    assert pytest.approx(expected["critical_T_K"], rel=1e-5) == critical.T
    assert pytest.approx(expected["critical_P_Pa"], rel=1e-5) == critical.P
    assert pytest.approx(expected["cricondentherm_K"], rel=1e-5) == envelope.cricondentherm.T
    assert pytest.approx(expected["cricondenbar_Pa"], rel=1e-5) == envelope.cricondenbar.P
    assert envelope.stable.all() and envelope.vapor_fraction[[0, -1]].tolist() == [1, 0]


def test_quality_lines_agree_with_flashes():
    fluid, z = grid_fluid("oil16")
    envelope = fluid.envelope(z, vapor_fractions=[0.2, 0.5, 0.9])
    for fraction, line in envelope.quality_lines.items():
        assert pytest.approx(envelope.critical_points[0], rel=1e-5) == (line.T[-1], line.P[-1])
        real = line.stable[:-1]
        states = fluid.flash_many(z, T=line.T[:-1][real], P=line.P[:-1][real])
        np.testing.assert_allclose(states.vapor_fraction, fraction, atol=1e-4)


@pytest.mark.parametrize("impurity", [0, 1e-9, 1e-6])
def test_pure_fluid_ends_at_its_critical_point(impurity):
    fluid = Fluid(["ethane", "propane"])
    envelope, propane = fluid.envelope([impurity, 1 - impurity]), fluid.components[1]
    for point in (*envelope.critical_points, envelope.cricondenbar, envelope.cricondentherm):
        assert point == pytest.approx((propane.Tc, propane.Pc), rel=2e-6)
    assert len(envelope.critical_points) == 1 and not envelope.notes


@pytest.mark.parametrize(
    ("names", "share"),
    [
        (["propylene", "propane"], 0.5),
        (["isobutane", "n-butane"], 0.999),
        (["carbon dioxide", "ethane"], 0.5),
        (["carbon dioxide", "ethane"], 0.7),
    ],
)
def test_narrow_envelopes(names, share):
    fluid, z = Fluid(names), [share, 1 - share]
    envelope = fluid.envelope(z)
    assert len(envelope.critical_points) == 1 and envelope.vapor_fraction[-1] == 0
    assert_bounds_two_phases(fluid, z, envelope)


def test_open_envelope():
    fluid, z = Fluid(["hydrogen", "n-hexane"]), [0.5, 0.5]
    envelope = fluid.envelope(z, vapor_fractions=[0.2])
    line = envelope.quality_lines[0.2]
    states = fluid.flash_many(z, T=line.T[1:-1], P=line.P[1:-1])
    np.testing.assert_allclose([state.phases[0].fraction for state in states], 0.2, atol=1e-4)
    assert envelope.cricondenbar is None and "open" in envelope.notes[0]
    assert_bounds_two_phases(fluid, z, envelope)


def test_wet_gas_says_what_is_not_real():
    fluid, z = Fluid(["methane", "propane", "n-hexane", "water"]), [0.9, 0.07, 0.029, 0.001]
    with pytest.warns(TielineWarning, match="not the true boundary"):
        envelope = fluid.envelope(z)
    assert envelope.stable.any() and not envelope.stable.all()
    assert_bounds_two_phases(fluid, z, envelope)
    hidden = ~envelope.stable & (envelope.T > 200)
    for state in fluid.flash_many(z, T=envelope.T[hidden] - 0.1, P=envelope.P[hidden]):
        assert any(phase.is_aqueous for phase in state.phases)


def test_plot_and_pickle():
    fluid, z = grid_fluid("gas7")
    envelope = pickle.loads(pickle.dumps(fluid.envelope(z, vapor_fractions=[0.9])))
    ax = envelope.plot(Figure().subplots())
    assert np.nanmax(ax.lines[0].get_ydata()) == pytest.approx(envelope.cricondenbar.P / 1e5)


def test_impossible_quality():
    with pytest.raises(InputError, match="0 to 1"):
        Fluid(["propane"]).envelope([1.0], vapor_fractions=[50])


@pytest.mark.parametrize("case", load("reservoir_saturation")["critical_estimates"])
def test_critical_estimates(case):
    fluid, z = reservoir_fluid(case["fluid"])
    assert fluid.critical_point_estimate(z) == pytest.approx((case["T"], case["P"]), rel=1e-7)


def test_only_an_equation_of_state_has_a_critical_point():
    class TwoEquations(Cubic):
        def bind(self, components):
            return dataclasses.replace(super().bind(components), is_equation_of_state=False)

    with pytest.raises(InputError, match="no critical point"):
        Fluid(["propane"], TwoEquations("PR")).critical_point([1.0])
