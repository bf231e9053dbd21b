"""The hard-sphere equation against printed and independently recomputed values."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tieline.thermo import Component, Fluid, InputError
from tieline.thermo.analysis.fitting import fit
from tieline.thermo.components import search
from tieline.thermo.constants import R
from tieline.thermo.models.contract import LIQUID, VAPOR, evaluate_phase
from tieline.thermo.models.helmholtz import sgm_fits
from tieline.thermo.models.helmholtz.sgm import SGM
from tieline.thermo.models.helmholtz.sgm_fits import SGMParameters

DATA = json.loads((Path(__file__).parents[2] / "data" / "hard_sphere.json").read_text())
SCALE = R / DATA["R"]
"""Multiplies every a and P of the data, which leaves volumes and fugacity coefficients alone."""


def constant(names, a, b, kij=None):
    rows = zip(names, a, b, strict=True)
    given = {name: SGMParameters(a_c=a_c * SCALE, b_c=b_c) for name, a_c, b_c in rows}
    return Fluid(names, SGM(parameters=given, kij=kij))


def saturated(fluid, T):
    return fluid.flash([1.0], T=f"{T} K", vapor_fraction=0)


def phase(fluid, T, P, root):
    return evaluate_phase(fluid.model.bind(fluid.components).block(np.arange(1)), T, P, [1], root)


def at(parameters, T):
    Tr = T / parameters.Tc
    a = parameters.a_c * math.exp(parameters.alpha * (1 - Tr))
    return a / SCALE, parameters.b_c * (parameters.beta - Tr) / (parameters.beta - 1)


def described(model, component):
    lines = model.bind([component]).parameters()
    return SGMParameters(**{line.name: line.value for line in lines})


def test_the_universal_constants_make_a_critical_point():
    universal = DATA["universal"]
    fluid = Fluid(["propane"], SGM(parameters="critical"))
    propane = fluid.components[0]
    volume = phase(fluid, propane.Tc, propane.Pc, VAPOR).volume
    # At a triple root, the tenth figure of a constant moves the third of the volume.
    assert propane.Pc * volume / (R * propane.Tc) == approx(universal["Zc"], rel=3e-3)
    assert approx(universal["y_c"], rel=1e-7) == sgm_fits.CRITICAL_Y


@pytest.mark.parametrize("row", DATA["critical"], ids=lambda row: row["name"])
def test_critical_parameters(row):
    component = Component.custom("fluid", Tc=row["Tc"], Pc=row["Pc"] * SCALE, omega=0.1)
    found = described(SGM(parameters="critical"), component)
    values = {"a": found.a_c / SCALE, "b": found.b_c}
    assert values == approx(row["recomputed"], rel=1e-7)
    if row["printed_reproduces"]:
        assert values == approx(row["printed"], rel=1e-5)


@pytest.mark.parametrize("row", DATA["tabulated"], ids=lambda row: row["name"])
def test_tabulated_parameters(row):
    fluid = Fluid([row["cas"]], SGM(parameters="tabulated"))
    state = saturated(fluid, row["T"])
    assert at(described(fluid.model, fluid.components[0]), row["T"]) == approx((row["a"], row["b"]))
    found = state.P / SCALE, state.liquid.V, state.vapor.V
    assert found == approx((row["Psat"], row["v_liquid"], row["v_vapor"]), rel=1e-6)
    assert fluid.model.bind(fluid.components).Tc[0] == approx(row["model_critical_T"], rel=1e-6)


def fitted(name, method, **state):
    """a and b at one saturated state, by the three ways of the source."""
    unused = {"original": "v_vapor", "volume_equilibrium": "P"}.get(method)
    units = {"T": "K", "P": "Pa", "v_liquid": "m3/mol", "v_vapor": "m3/mol"}
    data = {f"{k} ({unit})": [state[k]] for k, unit in units.items() if k != unused}
    fluid = fit(Fluid([name], "SGM"), data, equilibrium=method != "volumetric").fluid
    return at(described(fluid.model, fluid.components[0]), state["T"])


@pytest.mark.parametrize("row", DATA["fits"], ids=lambda row: f"{row['name']}-{row['input']['T']}")
def test_saturation_fits(row):
    P = row["input"].get("P")
    given = row["input"] | {"P": P and P * SCALE}
    for method in [m for m in ("original", "volume_equilibrium") if f"{m}_fit" in row]:
        expected = row[f"{method}_fit"]
        values = dict(zip("ab", fitted(row["name"], method, **given), strict=True))
        assert values == approx({key: expected[key] for key in "ab"}, rel=1e-6)
        state = saturated(constant([row["name"]], [values["a"]], [values["b"]]), row["input"]["T"])
        assert approx(expected.get("model_Psat", P), rel=1e-6) == state.P / SCALE
        assert approx(expected.get("model_v_vapor", given["v_vapor"]), rel=1e-6) == state.vapor.V
    if "printed" in row:
        assert values == approx(row["printed"], rel=1e-4)


@pytest.mark.parametrize("row", DATA["argon_nitrogen"], ids=lambda r: f"{r['name']}-{r['set']}")
def test_argon_and_nitrogen(row):
    T, P, a, b = row["T"], row["P"] * SCALE, row["parameters"]["a"], row["parameters"]["b"]
    fluid = constant([row["name"]], [a], [b])
    found = {"Psat": saturated(fluid, T).P / SCALE}
    for kind, root in (("liquid", LIQUID), ("vapor", VAPOR)):
        result = phase(fluid, T, P, root)
        found |= {f"v_{kind}": result.volume, f"phi_{kind}": math.exp(result.ln_phi[0])}
        point = sgm_fits._pure(a * SCALE / (R * T), b, 1 / row["measured"][f"v_{kind}"])
        ln_fugacity = point.helmholtz + point.p / point.density - 1
        found[f"phi_{kind}_at_measured_v"] = math.exp(ln_fugacity) * R * T / P
    assert found == approx(row["recomputed"], rel=1e-6)
    assert {key: found[key] for key in row["printed"]} == approx(row["printed"], rel=2e-4)

    expected, printed_within = row["recomputed_parameters"], 4e-4
    if row["set"] == "authors":
        model, printed_within = SGM(parameters="tabulated"), 2e-3
        values = at(described(model, fluid.components[0]), expected["T_used"])
    elif row["set"] == "modified_critical":
        Tc, atmospheres = {"argon": (150.8, 48.1), "nitrogen": (126.2, 33.5)}[row["name"]]
        component = Component(row["name"], Tc=Tc, Pc=atmospheres * 101325 * SCALE)
        values = at(described(SGM(parameters="critical"), component), expected["T_used"])
        if row["name"] == "argon":  # These rows inherit the misprinted a_c of Table 3.8.
            slip = next(r for r in DATA["critical"] if r["name"] == "argon")
            values = values[0] * slip["printed"]["a"] / slip["recomputed"]["a"], values[1]
    else:
        values = fitted(row["name"], row["set"], T=T, P=P, **row["measured"])
    assert values == approx((expected["a"], expected["b"]), rel=1e-6)
    assert values == approx((a, b), rel=printed_within)


@pytest.mark.parametrize("isotherm", DATA["isotherms"], ids=lambda row: row["table"])
def test_isotherms(isotherm):
    T, a, b = isotherm["T"], isotherm["a"], isotherm["b"]
    for v, recomputed, printed in isotherm["points"]:
        P = sgm_fits._pure(a * SCALE / (R * T), b, 1 / v).p * R * T / SCALE
        assert approx(recomputed, rel=1e-6) == P
        if printed is not None:
            is_truncated = isotherm["table"] == "3.17" and v < 1e-4
            assert approx(printed, rel=3e-3, abs=70928 if is_truncated else 2027) == P


@pytest.mark.parametrize("system", DATA["bubble_pressures"], ids=lambda row: row["names"][0])
def test_binary_bubble_pressures(system):
    fluid = constant(system["names"], system["a"], system["b"])
    for row in system["rows"]:
        state = fluid.flash([row["x1"], 1 - row["x1"]], T=system["T"], vapor_fraction=0)
        K = np.exp(state.liquid.ln_phi - state.vapor.ln_phi)
        found = state.P / SCALE, state.vapor.x[0], *K
        assert found == approx((row["P"], row["y1"], *row["K"]), rel=1e-6)


@pytest.mark.parametrize("mixture", DATA["mixtures"], ids=lambda row: row["names"][0])
def test_mixtures(mixture):
    fluid = constant(mixture["names"], mixture["a"], mixture["b"], mixture["kij"])
    bubble, dew = (fluid.flash(mixture["z"], T=mixture["T"], vapor_fraction=f) for f in (0, 1))
    expected = mixture["bubble"]
    assert (bubble.P / SCALE, *bubble.vapor.x) == approx((expected["P"], *expected["y"]), rel=1e-6)
    for found in (bubble.liquid, bubble.vapor):
        assert approx(expected[f"v_{found.kind}"], rel=1e-6) == found.V
        assert found.ln_phi == approx(expected[f"ln_phi_{found.kind}"], abs=1e-7)
    liquid = bubble.liquid
    helmholtz = liquid.x @ liquid.ln_phi - liquid.Z + 1 + math.log(liquid.Z)
    assert helmholtz == approx(expected["A_res_over_RT_liquid"], rel=1e-6)
    expected = mixture["dew"]
    assert (dew.P / SCALE, *dew.liquid.x) == approx((expected["P"], *expected["x"]), rel=1e-6)


def test_departures_include_the_change_of_b():
    expected = DATA["butane_departures"]
    fluid, T = Fluid(["n-butane"], SGM(parameters="tabulated")), expected["T"]
    state, ideal = saturated(fluid, T), fluid.flash([1.0], T=T, P="1e-3 Pa")
    assert approx(expected["Psat"], rel=1e-6) == state.P / SCALE
    for found in (state.liquid, state.vapor):
        H, S = found.H - ideal.H, found.S - ideal.S + R * math.log(state.P / ideal.P)
        assert approx([*expected[found.kind].values()], rel=1e-6) == (found.V, H / SCALE, S / SCALE)


def test_the_preset_orders_the_c4s_by_volatility():
    fluids = [Fluid([cas], "SGM") for cas in DATA["c4_volatility"]]
    pressures = [saturated(fluid, 323.15).P for fluid in fluids]
    assert pressures == sorted(pressures, reverse=True)
    ratios = np.array(pressures) / pressures[3]
    assert ratios == approx([*DATA["c4_volatility"].values()], rel=0.015)


def test_every_databank_fluid_has_parameters_near_its_vapor_pressure():
    errors = []
    for component in search(""):
        T, P = 0.7 * component.Tc, component.psat(0.7 * component.Tc)
        block = SGM().bind([component]).block(np.arange(1))
        liquid, vapor = (evaluate_phase(block, T, P, [1], root) for root in (LIQUID, VAPOR))
        errors.append(abs(liquid.ln_phi[0] - vapor.ln_phi[0]))
    assert np.median(errors) < 0.01
    assert np.quantile(errors, 0.95) < 0.05


def test_b_is_continued_where_it_would_vanish_and_a_note_says_so():
    fluid = Fluid(["nitrogen"], SGM(parameters="tabulated"))
    states = fluid.flash_many([1.0], T=np.geomspace(130, 6000, 400), P=2e6)
    assert (np.diff(states.H) > 0).all()
    # CoolProp 8.1 gives Z = 0.9968 at 300 K and 2 MPa, where the published b is negative.
    assert approx(0.9968, abs=0.003) == fluid.flash([1.0], T=300.0, P=2e6).Z
    assert "nitrogen above 137 K" in fluid.model.bind(fluid.components).notes(np.arange(1))[0]


def test_the_model_is_a_value():
    model = SGM(parameters={"argon": SGMParameters(a_c=0.2, b_c=3.5e-5), "N2": "critical"})
    assert pickle.loads(pickle.dumps(model)) == model != SGM()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SGM(parameters="tabulted"), "Did you mean 'tabulated'"),
        (lambda: Fluid(["water"], SGM(parameters="tabulated")), "no parameters for 'water'"),
        (lambda: Fluid([Component.custom("X", Tc=500.0)], SGM()), r"'X' has no .* \(Pc\)"),
        (lambda: SGMParameters(a_c=14.2, b_c=0.09), "b_c is 0.09"),
        (lambda: constant(["argon"], [200.0], [3e-5]), "far from Tc"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()
