"""Chemical equilibrium against reference minima, and against the conditions that prove one."""

import math

import numpy as np
import pytest
from chemical_problems import (
    DATA,
    RUNS,
    boundary_faults,
    grid_faults,
    random_faults,
    reference_system,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import Species, equilibrate
from tieline.thermo.constants import R


def solve(run, minimum=0, **options):
    system = reference_system(run, run["minima"][minimum])
    return system.equilibrate(run["feed"], T=run["T"], P=run["P"], **options)


@pytest.mark.parametrize("name", RUNS)
def test_reference_minima(name):
    run = RUNS[name]
    rtol, atol, trace_rtol = run["tolerance"]
    is_gas = np.array([DATA["species"][one][0] == "gas" for one in run["species"]])
    for k, minimum in enumerate(run["minima"]):
        result, expected = solve(run, k), np.array(minimum["amounts"])
        np.testing.assert_allclose(result.amounts, expected, rtol=rtol, atol=atol)
        traces = is_gas & (expected > 1e-60)
        np.testing.assert_allclose(result.amounts[traces], expected[traces], rtol=trace_rtol)
        assert not result.amounts[expected == 0].any()
        assert pytest.approx(minimum["G"], rel=rtol) == result.G / (R * run["T"])


@pytest.mark.parametrize("name", [name for name in RUNS if "printed" in RUNS[name]])
def test_printed_results(name):
    result, printed = solve(RUNS[name]), RUNS[name]["printed"]
    found = [result[species] for species in printed["amounts"]]
    expected = list(printed["amounts"].values())
    np.testing.assert_allclose(found, expected, rtol=printed["rtol"], atol=printed["atol"])


def test_five_problems_take_fewer_iterations_than_aspen_plus_did():
    runs = [RUNS[f"5.{k}"] for k in range(1, 6)]
    theirs = sum(run["printed"]["aspen_iterations"] for run in runs)
    assert 0 < sum(solve(run).iterations for run in runs) <= theirs == 64


def nasa7_potential(name):
    def mu0(T):
        *a, h, s = DATA["nasa7"][name][T > 1000]
        H = h + sum(a[k] * T ** (k + 1) / (k + 1) for k in range(5))
        S = s + a[0] * math.log(T) + sum(a[k] * T**k / k for k in range(1, 5))
        return R * (H - T * S)

    return mu0


@pytest.mark.parametrize("name", [name for name in RUNS if "adiabatic" in RUNS[name]])
@pytest.mark.parametrize("specified", ["H", "T_feed"])
def test_adiabatic_flames(name, specified):
    run = RUNS[name]
    species = [Species(one, mu0=nasa7_potential(one)) for one in run["species"]]
    condition = {specified: run["adiabatic"][specified]}
    result = equilibrate(species, run["feed"], P=run["P"], **condition)
    assert pytest.approx(run["T"], abs=0.01) == result.T
    np.testing.assert_allclose(result.amounts, run["minima"][0]["amounts"], rtol=1e-3)


@pytest.mark.parametrize("T", [500.0, 600.0, 923.0])
def test_graphite_grid(T):
    assert not any(grid_faults(T, steps=24))


def test_random_problems():
    assert {seed: found for seed in range(400) if (found := random_faults(seed))} == {}


@pytest.mark.parametrize("seed", [1289, 11129, 24793, 25907, 31614, 41712])
def test_random_problems_with_an_absent_gas_or_a_nearly_singular_basis(seed):
    assert random_faults(seed) == []


@pytest.mark.parametrize("seed", [13, 21, 23, 101, 185, 443, 713, 2989])
def test_the_very_pressure_at_which_the_gas_vanishes(seed):
    assert boundary_faults(seed) == []


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.sampled_from(list(RUNS)), st.floats(-100, 100))
def test_the_scale_of_the_feed_does_not_matter(name, decades):
    run = RUNS[name]
    scaled = solve(run | {"feed": np.multiply(run["feed"], 10**decades)})
    np.testing.assert_allclose(scaled.amounts / 10**decades, solve(run).amounts, rtol=1e-8)


def test_the_history_goes_downhill_to_the_result():
    result = solve(RUNS["5.3"], history=True)
    G = [iteration.G for iteration in result.history]
    assert len(G) == result.iterations > 1
    assert (np.diff(G) < 1e-14 * abs(result.G)).all()
    assert G[-1] == pytest.approx(result.G, rel=1e-13)
    assert result.history[0].error > result.history[-1].error == 0
    assert all(0 < iteration.step < iteration.bound for iteration in result.history)


@pytest.mark.parametrize(
    ("name", "reaction", "K"),
    [
        ("5.1", "CO + H2O = CO2 + H2", 1.282),
        ("5.4", "Fe3O4(s) + 4 C(s) = 3 Fe(s) + 4 CO", 1.52121e-14),
        ("5.9 real", "CO + 2 H2 = CH3OH", 0.000679962),
    ],
)
def test_K_from_potentials_and_from_activities(name, reaction, K):
    from_potentials, from_activities = solve(RUNS[name]).equilibrium_constant(reaction)
    assert from_potentials == pytest.approx(K, rel=5e-4, abs=0)
    assert from_activities == pytest.approx(from_potentials, rel=1e-11, abs=0)


def test_the_two_K_differ_by_the_stability_of_an_absent_solid():
    K = solve(RUNS["5.5"]).equilibrium_constant("FeO(s) + H2 = Fe(s) + H2O")
    assert math.log(K.from_potentials / K.from_activities) == pytest.approx(3.15049, abs=1e-4)
