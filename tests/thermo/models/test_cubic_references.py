"""Every cubic, alpha function and mixing rule against values from other programs and from print."""

import itertools
import math

import numpy as np
import pytest
from cubic_references import DATA, activity_model, component, fluid_of
from pytest import approx
from references import load

from tieline.thermo import Cubic, Fluid
from tieline.thermo.constants import R
from tieline.thermo.models.activity import UNIFAC
from tieline.thermo.models.contract import LIQUID, VAPOR, evaluate_phase

ROOTS = {"liquid": LIQUID, "vapor": VAPOR}


def each(entries):
    return pytest.mark.parametrize("case", entries, ids=lambda case: case["id"])


def phase(fluid, T, P, x, root):
    block = fluid.model.bind(fluid.components).block(np.arange(len(x)))
    return evaluate_phase(block, T, P, x, root)


def residual_H_and_S(found, T, x):
    H = -R * T * found.by_ln_T @ x
    return H, H / T - R * found.ln_phi @ x


def bubble_point(fluid, x, **fixed):
    return fluid.flash(x, vapor_fraction=0.0, **fixed)


def incipient_vapor(fluid, state):
    """By substitution, from the liquid's fugacities."""
    ln_f = np.log(state.z) + phase(fluid, state.T, state.P, state.z, LIQUID).ln_phi
    y = np.exp(ln_f)
    for _ in range(8):
        y = np.exp(ln_f - fluid._solver.evaluate(state.T, state.P, y / y.sum(), VAPOR).ln_phi)
    assert y.sum() == approx(1, abs=1e-7)
    return y


@each(DATA["alphas"] + DATA["rules"] + DATA["classic"])
def test_phase_properties(case):
    fluid = fluid_of(case["model"])
    for state in case["states"]:
        T, P, x = state["T_K"], state["P_Pa"], state["x"]
        found = phase(fluid, T, P, x, ROOTS[state["root"]])
        assert P * found.volume / (R * T) == approx(state["Z"], rel=1e-6)
        assert found.ln_phi == approx(state["ln_phi"], abs=1e-6)
        if "H_res_J_mol" in state:
            H, S = residual_H_and_S(found, T, x)
            assert approx(state["H_res_J_mol"], abs=0.01) == H
            assert approx(state["S_res_J_mol_K"], abs=1e-4) == S


@each(DATA["alphas"])
def test_alpha_and_its_slope(case):
    """They are recovered from the volume and the enthalpy of a compressed fluid."""
    fluid = fluid_of(case["model"])
    Tc, Pc = fluid.components[0].Tc, fluid.components[0].Pc
    u, w, omega_a, _ = DATA["constants"][fluid.model.equation].values()
    b = next(p.value for p in fluid.model.bind(fluid.components).parameters() if p.name == "b")
    spread = math.sqrt(u * u - 4 * w)
    for Tr, alpha, slope in case["values"]:
        T, P = Tr * Tc, 10 * Pc
        found = phase(fluid, T, P, [1.0], LIQUID)
        v = found.volume
        a = (R * T / (v - b) - P) * (v * v + u * b * v + w * b * b)
        assert a * Pc / (omega_a * (R * Tc) ** 2) == approx(alpha, rel=1e-8)
        integral = math.log((2 * v + b * (u + spread)) / (2 * v + b * (u - spread))) / spread
        H, _ = residual_H_and_S(found, T, [1.0])
        assert 1 + (H - P * v + R * T) * b / (a * integral) == approx(slope, rel=1e-6)


@each(DATA["activity_points"])
def test_huron_vidal_returns_its_activity_model_at_infinite_pressure(case):
    """The gap closes as 1/P, so two pressures extrapolate to the limit."""
    fluid, T, x = fluid_of(case["model"]), case["T_K"], case["x"]

    def excess(P):
        mixed, pures = (
            phase(fluid, T, P, x, LIQUID),
            [phase(fluid, T, P, e, LIQUID) for e in np.eye(3)],
        )
        ln_gamma = mixed.ln_phi - np.diag([pure.ln_phi for pure in pures])
        by_ln_T = mixed.by_ln_T - np.diag([pure.by_ln_T for pure in pures])
        return np.array([*ln_gamma, ln_gamma @ x, -by_ln_T @ x])

    expected = [*case["ln_gamma"], case["gE_J_mol"] / (R * T), case["hE_J_mol"] / (R * T)]
    assert 2 * excess(2e12) - excess(1e12) == approx(expected, abs=1e-5)


@each(DATA["classic"])
def test_vapor_pressure_of_hexane(case):
    state = bubble_point(fluid_of(case["model"]), [0, 1, 0], T=case["hexane_psat"]["T_K"])
    assert approx(case["hexane_psat"]["P_Pa"], rel=1e-6) == state.P


@each(DATA["vapor_pressures"])
def test_vapor_pressures_from_published_parameters(case):
    for equation, alpha, omega, parameters, pressures in case["fits"]:
        pure = component(case["id"], case["Tc_K"], case["Pc_Pa"], omega)
        fluid = Fluid([pure], Cubic(equation, alpha=alpha, alpha_parameters=[parameters]))
        found = [bubble_point(fluid, [1.0], T=T).P for T in case["T_K"]]
        assert found == approx(pressures, rel=1e-5), (equation, alpha)


def found_variable(state, fixed):
    return state.P if "T" in fixed else state.T


@each(DATA["bubble_points"])
def test_bubble_and_dew_points(case):
    fixed = case["fixed"]
    tolerance = {"rel": 1e-5} if "T" in fixed else {"abs": 1e-3}
    for name, row in case["models"].items():
        fluid = fluid_of(row["model"])
        for x, expected, y in zip(case["x"], row["found"], row["y"], strict=True):
            state = bubble_point(fluid, x, **fixed)
            assert found_variable(state, fixed) == approx(expected, **tolerance), name
            assert incipient_vapor(fluid, state) == approx(y, abs=1e-5), name
            dew = fluid.flash(y, vapor_fraction=1.0, **fixed)
            assert found_variable(dew, fixed) == approx(expected, **tolerance), name


def test_differences_between_printed_biases():
    """The difference of two biases is the mean difference of two curves, whatever the data were."""
    checked = 0
    for case in DATA["bubble_points"]:
        fixed, models = case["fixed"], case["models"]
        printed = {name: row.get("printed_bias_from_HV_NRTL") for name, row in models.items()}
        names = [name for name, bias in printed.items() if bias is not None]
        means = {}
        for name in [*names, "HV-NRTL"] if names else []:
            fluid = fluid_of(models[name]["model"])
            states = [bubble_point(fluid, [x, 1 - x], **fixed) for x in np.linspace(0.05, 0.95, 10)]
            means[name] = np.mean([found_variable(state, fixed) for state in states])
        for name in names:
            tolerance = 60 if "T" in fixed else 0.06
            assert means[name] - means["HV-NRTL"] == approx(printed[name], abs=tolerance)
            checked += 1
    assert checked == 45


@each(DATA["benzene_acetone"]["models"])
def test_benzene_with_acetone(case):
    inputs, fluid = DATA["benzene_acetone"], fluid_of(case["model"])
    found = np.array([bubble_point(fluid, x, T=inputs["T_K"]).P for x in inputs["x"]])
    assert found == approx(case["P_Pa"], rel=1e-5)
    if printed := case.get("printed"):
        errors = found - inputs["P_input_Pa"]
        assert np.sqrt(np.mean(errors**2)) == approx(printed["RMSD_Pa"], abs=10)
        assert np.mean(errors) == approx(printed["bias_Pa"], abs=15)
        relative = np.abs(errors / inputs["P_input_Pa"])
        assert 100 * relative.mean() == approx(printed["AAD_percent"], abs=0.015)


@pytest.mark.parametrize(("name", "rmsd"), load("cubic_alpha_scan")["RMSD"].items())
def test_benzene_with_acetone_under_each_alpha(name, rmsd):
    inputs, (equation, alpha) = DATA["benzene_acetone"], name.split("-")
    pures = {pure["id"]: pure for pure in DATA["vapor_pressures"]}
    components, parameters = [], []
    for pure in (pures["benzene"], pures["acetone"]):
        omega, fitted = next(fit[2:4] for fit in pure["fits"] if fit[:2] == [equation, alpha])
        components.append(component(pure["id"], pure["Tc_K"], pure["Pc_Pa"], omega))
        parameters.append(fitted)
    given = next(case["model"] for case in inputs["models"] if case["id"] == "HV-NRTL")
    nrtl = activity_model(DATA["activities"][given["activity"]], components)
    model = Cubic(equation, alpha=alpha, alpha_parameters=parameters, mixing="HV", activity=nrtl)
    fluid = Fluid(components, model)
    found = np.array([bubble_point(fluid, x, T=inputs["T_K"]).P for x in inputs["x"]])
    assert np.sqrt(np.mean((found - inputs["P_input_Pa"]) ** 2)) == approx(rmsd, abs=1)


def worked_example(mixing):
    case = DATA["manual"]
    fluid, T = fluid_of(case["model"], mixing=mixing), case["T_K"]
    state = bubble_point(fluid, case["x"], T=T)
    result = {"P_Pa": state.P, "y": incipient_vapor(fluid, state)}
    for kind, x in (("liquid", state.z), ("vapor", result["y"])):
        found = phase(fluid, T, state.P, x, ROOTS[kind])
        H, S = residual_H_and_S(found, T, x)
        S -= R * (math.log(state.P / 101325) + x @ np.log(x))
        result[kind] = {
            "Z": state.P * found.volume / (R * T),
            "phi": np.exp(found.ln_phi),
            "h_J_mol": H,
            "s_J_mol_K": S,
            "g_J_mol": H - T * S,
            "v_m3_mol": found.volume,
        }
    return result


@pytest.mark.parametrize("mixing", ["HV", "LCVM"])
def test_worked_example_recomputed(mixing):
    found, expected = worked_example(mixing), DATA["manual"][mixing]
    assert [found["P_Pa"], *found["y"]] == approx([expected["P_Pa"], *expected["y"]], rel=1e-5)
    for kind in ROOTS:
        for name, value in expected[kind].items():
            assert found[kind][name] == approx(value, rel=1e-5), (kind, name)


def test_worked_example_as_printed():
    found, printed = worked_example("HV"), DATA["manual"]["printed"]
    assert found["P_Pa"] == approx(printed["P_Pa"], rel=5e-4)
    assert found["y"] == approx(printed["y"], abs=1e-4)
    shared = {"Z": 5e-4, "phi": 3e-4, "v_m3_mol": 5e-4}
    tolerances = {
        "liquid": shared | {"h_J_mol": 0.01, "s_J_mol_K": 0.01, "g_J_mol": 0.01},
        "vapor": shared | {"h_J_mol": 0.015, "s_J_mol_K": 3e-4, "g_J_mol": 3e-4},
    }
    for kind in ROOTS:
        for name, tolerance in tolerances[kind].items():
            assert found[kind][name] == approx(printed[kind][name], rel=tolerance), (kind, name)


def test_the_six_huron_vidal_rules_differ():
    """The molecules differ in size, since HV, HVOS and CHV are one rule for equal sizes."""
    pressures = [
        bubble_point(Fluid(["acetone", "n-decane"], model), [0.2, 0.8], T=340.0).P
        for mixing in ("HV", "MHV1", "PSRK", "LCVM", "HVOS", "CHV")
        for model in [Cubic("PR", mixing=mixing, activity=UNIFAC())]
    ]
    for first, second in itertools.combinations(pressures, 2):
        assert abs(first / second - 1) > 1e-3
