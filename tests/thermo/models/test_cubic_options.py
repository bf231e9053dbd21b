"""What `Cubic` fits, accepts, refuses and reports."""

import pickle

import numpy as np
import pytest
from pytest import approx

from tieline.thermo import Antoine, Component, Cubic, Fluid, InputError
from tieline.thermo.constants import R
from tieline.thermo.models.activity import UNIFAC
from tieline.thermo.models.contract import LIQUID, evaluate_phase
from tieline.thermo.models.cubic.alphas import ALPHAS, EXTRAPOLATIONS
from tieline.thermo.models.cubic.equations import EQUATIONS

PAIR = ["carbon dioxide", "n-butane"]


def bind(names, model):
    return model.bind([name if isinstance(name, Component) else Component(name) for name in names])


def liquid(names, model, T, P=1e7):
    x = np.full(len(names), 1 / len(names))
    return evaluate_phase(bind(names, model).block(np.arange(len(x))), T, P, x, LIQUID)


def notes(names, model):
    return " ".join(bind(names, model).notes(np.arange(len(names))))


def parameters(names, model):
    return {(line.subject, line.name): line for line in bind(names, model).parameters()}


def pair(value):
    return [[0, value], [value, 0]]


@pytest.mark.parametrize("name", ["water", "ethanol", "n-decane", "hydrogen"])
@pytest.mark.parametrize(
    ("equation", "alpha", "tolerance"),
    [
        *((equation, "mathias_copeman", 0.02) for equation in EQUATIONS),
        ("TST", "twu", 0.02),
        ("SRK", "schwartzentruber_renon", 0.02),
        ("PT", "heyen", 0.05),
        ("SRK", "mathias", 0.05),
        ("PR", "stryjek_vera", 0.05),
    ],
)
def test_missing_parameters_are_fitted_to_the_vapor_pressure(name, equation, alpha, tolerance):
    fluid = Fluid([name], Cubic(equation, alpha=alpha))
    pure = fluid.components[0]
    for T in np.array([0.55, 0.7, 0.85]) * pure.Tc:
        found = fluid.flash([1.0], T=f"{T} K", vapor_fraction=0).P
        assert found == approx(pure.psat(T), rel=tolerance)


@pytest.mark.parametrize("alpha", ["twu", "mathias_copeman", "schwartzentruber_renon"])
def test_the_reported_parameters_give_the_same_model(alpha):
    fitted = Cubic("PR", alpha=alpha)
    lines = parameters(["acetone"], fitted)
    row = [lines["acetone", name].value for name in ALPHAS[alpha].parameters]
    assert "fitted" in lines["acetone", ALPHAS[alpha].parameters[0]].origin
    given = Cubic("PR", alpha=alpha, alpha_parameters={"acetone": row}, supercritical="soave")
    for T in (300.0, 900.0):
        assert liquid(["acetone"], given, T).ln_phi == approx(liquid(["acetone"], fitted, T).ln_phi)


@pytest.mark.parametrize("supercritical", EXTRAPOLATIONS)
@pytest.mark.parametrize("alpha", ALPHAS)
def test_extrapolations_join_smoothly(alpha, supercritical):
    equation = next((key for key, it in EQUATIONS.items() if alpha in it.alphas), "PR")
    model, Tc = Cubic(equation, alpha=alpha, supercritical=supercritical), Component("ethanol").Tc
    below, above = (liquid(["ethanol"], model, Tc * (1 + step), 3e7) for step in (-1e-9, 1e-9))
    assert above.ln_phi == approx(below.ln_phi, abs=1e-7)
    assert above.by_ln_T == approx(below.by_ln_T, abs=1e-6)


def test_without_a_vapor_pressure_the_generalized_alpha_is_used_and_reported():
    custom = [Component.custom("X", Tc=500.0, Pc=3e6, omega=0.3)]
    model = Cubic("PR", alpha="twu")
    assert liquid(custom, model, 350.0).ln_phi == approx(liquid(custom, Cubic("PR"), 350.0).ln_phi)
    assert "X has no vapor pressure" in notes(custom, model)
    with pytest.raises(InputError, match="psat"):
        bind(custom, Cubic("PR", fit_alpha="X"))


def test_a_vapor_pressure_that_contradicts_the_critical_point_is_not_passed_over():
    wrong = Component.custom("X", Tc=500.0, Pc=3e6, omega=0.3, psat=Antoine(12.0, 1200.0, -50.0))
    with pytest.raises(InputError, match="vapor pressure of 'X'"):
        bind([wrong], Cubic("PR", alpha="twu"))
    assert "misses the vapor pressure" in notes(["squalane"], Cubic("PR", alpha="stryjek_vera"))


@pytest.mark.parametrize("rule", [{}, {"mixing": "WS", "activity": UNIFAC(table="psrk")}])
def test_kij_may_depend_on_temperature(rule):
    model = Cubic(
        "PR", kij=pair(0.1), kij_linear=pair(2e-4), kij_inverse={tuple(PAIR): -15.0}, **rule
    )
    for T in (250.0, 320.0):
        constant = Cubic("PR", kij=pair(0.1 + 2e-4 * T - 15 / T), **rule)
        assert liquid(PAIR, model, T).ln_phi == approx(liquid(PAIR, constant, T).ln_phi, abs=1e-12)


def test_patel_teja_reduces_to_peng_robinson():
    """It does where c = b, which is at Peng and Robinson's critical compressibility."""
    omega = np.array([Component(name).omega for name in PAIR])
    F = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
    model = Cubic("PT", zeta=[0.30740130869870, 0.30740130869871], alpha_parameters=F)
    expected = liquid(PAIR, Cubic("PR"), 280.0)
    assert liquid(PAIR, model, 280.0).by_n == approx(expected.by_n, abs=1e-9)


def test_patel_teja_fits_F_to_a_given_zeta():
    """Patel and Teja's own pair for water is zeta = 0.269 and F = 0.689803."""
    line = parameters(["water"], Cubic("PT", zeta={"water": 0.269}))["water", "F"]
    assert line.value == approx(0.689803, abs=0.02)


@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize("name", ["hydrogen", "n-decane"])
def test_every_equation_passes_through_the_critical_point(equation, name):
    pure, model = Component(name), Cubic(equation)
    volume = liquid([name], model, pure.Tc, pure.Pc).volume
    assert volume == approx(bind([name], model).Vc[0], rel=1e-3)
    assert 0.28 < pure.Pc * volume / (R * pure.Tc) < 0.376


def test_every_parameter_is_listed_with_its_origin():
    model = Cubic("PR", kij="databank", lij=pair(0.02), volume_translation=True, fit_alpha="CO2")
    lines = parameters(PAIR, model)
    assert lines["model", "equation"].value == "Peng-Robinson"
    assert "fitted" in lines["carbon dioxide", "c3"].origin
    assert lines["n-butane", "alpha"].value == "peng_robinson"
    assert "density" in lines["n-butane", "volume translation"].origin
    assert 0.1 < lines["carbon dioxide/n-butane", "kij"].value < 0.16
    assert lines["carbon dioxide/n-butane", "lij"][2:] == (0.02, "", "given")
    excess = parameters(PAIR, Cubic("SRK", mixing="PSRK", activity=UNIFAC(table="psrk")))
    assert 1 / excess["model", "weight of gE/RT"].value == approx(-0.646627, abs=1e-6)
    assert ("n-butane", "groups") in excess


@pytest.mark.parametrize(
    ("names", "is_poor"),
    [
        (["ethanol", "water"], True),
        (["acetone", "chloroform"], True),
        (["methanol", "n-hexane"], True),
        (["water", "ammonia"], True),
        (["water", "diethylamine"], True),
        (["water", "methane", "benzene", "CO2", "H2S", "nitrogen", "sulfur dioxide"], False),
        (["ammonia", "nitrogen", "hydrogen"], False),
        (["ethanol"], False),
    ],
)
def test_van_der_waals_mixing_of_polar_mixtures_is_called_poor(names, is_poor):
    assert ("poor choice" in notes(names, Cubic("PR", kij="databank"))) == is_poor


def test_advice_is_only_for_the_rule_and_the_components_in_use():
    names = ["ethanol", "water", "methane"]
    assert "poor" not in notes(names, Cubic("PR", mixing="MHV1", activity=UNIFAC(table="psrk")))
    assert "poor" not in " ".join(bind(names, Cubic("PR")).notes(np.array([1, 2])))


def test_pairs_left_out_are_reported_where_the_databank_has_none():
    model = Cubic("TST", kij={("methane", "CO2"): 0.1})
    assert "zero is used for methane/ethane, ethane/carbon dioxide." in notes(
        ["methane", "ethane", "CO2"], model
    )


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        ("PRR", {}, "no cubic named 'PRR'.*'PR'"),
        ("SRK", {"alpha": "stryjek_vera"}, "SRK has no alpha function 'stryjek_vera'"),
        ("PR", {"supercritical": "boston"}, "boston_mathias"),
        ("PR", {"mixing": "MHV2"}, "no mixing rule 'MHV2'"),
        ("PR", {"mixing": "MHV1"}, "'MHV1' needs an activity model"),
        ("PR", {"mixing": "HV", "activity": "NRTL"}, "needs an activity model"),
        ("PR", {"activity": UNIFAC()}, "uses no activity model"),
        ("PT", {"mixing": "HV", "activity": UNIFAC()}, "'HV'.*PT has three"),
        ("PR", {"mixing": "HV", "activity": UNIFAC(), "kij": pair(0.1)}, "'HV' has no kij"),
        ("PR", {"mixing": "WS", "activity": UNIFAC(), "lij": pair(0.1)}, "'WS' has no lij"),
        ("PR", {"mixing": "WS", "activity": UNIFAC(), "kij": "databank"}, "no kij for PR with"),
        ("TST", {"kij": "databank"}, "no kij for TST"),
        ("PR", {"kij": [[0, 0.1], [0, 0]]}, "symmetric"),
        ("PR", {"kij_linear": pair(float("nan"))}, "kij_linear = nan"),
        ("PR", {"lij": pair(1.0)}, "lij = 1"),
        ("PR", {"lij": "databank"}, "not a square matrix"),
        ("PR", {"lij": np.zeros((3, 3))}, "lij has 3 rows"),
        ("PR", {"volume_translation": "no"}, "True or False"),
        ("PR", {"fit_alpha": True}, "names no component"),
        ("PR", {"zeta": [0.3, 0.3]}, "zeta is a parameter of PT"),
        ("PT", {"zeta": [0.3, 3]}, "zeta of 'n-butane'"),
        ("PR", {"alpha_parameters": [[1], [2]]}, "takes none"),
        ("PR", {"alpha": "twu", "alpha_parameters": [[1, 2], [1, 2]]}, "L, M, N"),
        ("PR", {"alpha": "twu", "alpha_parameters": 0.5}, "not understood"),
        ("PR", {"alpha": "twu", "alpha_parameters": [[1, 1, 1]]}, "1 entries.*2 components"),
        ("PR", {"alpha": "twu", "alpha_parameters": {"argon": [1, 1, 1]}}, "not a component"),
        ("PR", {"alpha": "twu", "alpha_parameters": {"CO2": [90, 1, 2]}}, "which no fluid has"),
        ("PR", {"alpha": "heyen", "alpha_parameters": {"CO2": [1, 1]}, "fit_alpha": "CO2"}, "both"),
    ],
)
def test_unsuitable_choices_are_refused_by_name(equation, options, message):
    with pytest.raises(InputError, match=message):
        Fluid(PAIR, Cubic(equation, **options))


def test_models_are_values():
    rows = np.array([[0.2, 0.9, 2.0], [0.3, 0.85, 1.8]])
    model = Cubic("TST", alpha="twu", alpha_parameters=rows, mixing="WS", activity=UNIFAC())
    copy = pickle.loads(pickle.dumps(model))
    rows[0, 0] = 5
    assert model == copy
    assert hash(model) == hash(copy)
