"""Flashes whose answers were computed by other programs."""

import numpy as np
import pytest
import references
from references import gibbs_energy, grid_fluid, grid_points, load

from tieline.examples.studies.flash_methods import SAMPLES, reservoir_fluid
from tieline.thermo.compiled import entry
from tieline.thermo.equilibrium.rachford_rice import rachford_rice

GRIDS = ["gas7", "oil16", "wet6"]
THREE_PHASE = [name for name in load("three_phase_flashes") if name != "origin"]


@pytest.mark.parametrize(
    ("name", "max_phases"), [("gas7", 2), ("oil16", 2), *((name, 3) for name in GRIDS)]
)
def test_every_grid_point_by_tp(name, max_phases):
    (fluid, z), grid = grid_fluid(name), load("flash_grids")[name]
    points = zip(*grid_points(name), strict=True)
    states = [fluid.flash(z, T=T, P=P, max_phases=max_phases) for T, P in points]
    assert [len(state.phases) for state in states] == grid["phase_count"]
    assert [gibbs_energy(state) for state in states] == pytest.approx(grid["g"], abs=1e-8)
    assert [state.H for state in states] == pytest.approx(grid["H"], abs=0.01)


@pytest.mark.parametrize("name", GRIDS)
def test_every_grid_point_by_ph(name):
    (fluid, z), grid, (T, P) = grid_fluid(name), load("flash_grids")[name], grid_points(name)
    states = fluid.flash_many(z, P=P, H=np.array(grid["H"]))
    assert pytest.approx(T, abs=0.01) == states.T
    assert states.phase_count.tolist() == grid["phase_count"]


@pytest.mark.parametrize("name", GRIDS)
@pytest.mark.parametrize(("known", "target"), ["PS", "TV", "PV", "TS"])
def test_every_grid_point_is_found_again_from_its_properties(name, known, target):
    (fluid, z), (T, P) = grid_fluid(name), grid_points(name)
    forward = fluid.flash_many(z, T=T, P=P)
    back = fluid.flash_many(z, **{key: getattr(forward, key) for key in (known, target)})
    assert pytest.approx(T, rel=1e-8) == back.T
    assert pytest.approx(P, rel=1e-6) == back.P


@pytest.mark.parametrize("max_phases", [2, 3])
def test_reservoir_samples(max_phases):
    assert len(SAMPLES) == 226
    for sample in SAMPLES:
        case = sample | load("reservoir_flashes")["splits"].get(str(sample["sample"]), {})
        fluid, z = reservoir_fluid(case["fluid"])
        phases = fluid.flash(z, T=case["T"], P=case["P"], max_phases=max_phases).phases
        assert len(phases) == case["phases"], case["sample"]
        if len(phases) == 2:
            Tc = [component.Tc for component in fluid.components]
            y, x = sorted(phases, key=lambda phase: phase.x @ Tc)
            assert y.fraction == pytest.approx(case["V"], abs=case["tol_V"]), case["sample"]
            expected = [*case["x"], *case["y"], case["Z_x"], case["Z_y"]]
            assert [*x.x, *y.x, x.Z, y.Z] == pytest.approx(expected, abs=1e-6), case["sample"]


@pytest.mark.parametrize("name", THREE_PHASE)
def test_three_phase_problems_with_their_false_solutions(name):
    problem = load("three_phase_flashes")[name]
    fluid = references.fluid_of(problem["fluid"])
    for case in problem["flashes"]:
        state = fluid.flash(case["z"], T=case["T"], P=case["P"])
        assert len(state.phases) == len(case["phases"])
        assert gibbs_energy(state) == pytest.approx(case["g"], abs=1e-7)
        for expected in case["phases"]:
            phase = min(state.phases, key=lambda phase: np.abs(phase.x - expected["x"]).max())
            assert phase.fraction == pytest.approx(expected["fraction"], abs=1e-5)
            assert phase.x == pytest.approx(expected["x"], abs=1e-5)
            assert phase.x == pytest.approx(expected["x"], rel=1e-3, abs=1e-13)
        if len(state.phases) == 2:
            limited = fluid.flash(case["z"], T=case["T"], P=case["P"], max_phases=2)
            assert gibbs_energy(limited) == pytest.approx(case["g"], abs=1e-7)


def test_hard_rachford_rice_inputs():
    solve = entry(rachford_rice)
    for case in load("rachford_rice")["cases"]:
        z, x = np.array(case["z"], dtype=float), np.empty(len(case["z"]))
        V, L = solve(z / z.sum(), np.array(case["K"], dtype=float), x)
        if case["V"] is None:
            assert (np.inf if case["state"] == "vapour" else -np.inf) == V, case["id"]
        else:
            assert pytest.approx(case["V"], abs=case["tol_V"]) == V, case["id"]
            assert pytest.approx(1 - case["V"], abs=case["tol_V"]) == L, case["id"]
            assert x == pytest.approx(case["x"], rel=1e-8, abs=0), case["id"]
