"""Fits recover the parameters that noisy data were made with, and say what is wrong with them."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from tieline.thermo import (
    NRTL,
    SGM,
    UNIFAC,
    UNIQUAC,
    Cubic,
    Fluid,
    GammaPhi,
    InputError,
    SGMParameters,
    TielineWarning,
    Wilson,
)
from tieline.thermo.analysis.fitting import compare_fits, fit
from tieline.thermo.models.adjustment import parameter

PAIR, GAS, SPLIT = ["ethanol", "water"], ["methane", "n-decane"], ["1-butanol", "water"]
ZEROS = np.zeros((2, 2))
TRUE = Fluid(PAIR, GammaPhi(NRTL(b=[[0, -50], [650, 0]], alpha=0.3)))
BLANK = Fluid(PAIR, GammaPhi(NRTL(b=ZEROS, alpha=0.3)))
X = np.linspace(0.04, 0.96, 12)


def measure(fluid, x=X, *, seed=0, noise=1.0, with_y=True, **fixed):
    """Bubble points, with the scatter of a good laboratory."""
    states = [fluid.bubble_point([one, 1 - one], **fixed) for one in x]
    T, P, y = np.transpose([(state.T, state.P, state.vapor.x[0]) for state in states])
    errors = noise * np.random.default_rng(seed).normal(size=(2, len(x)))
    data = {"T": T + 0.05 * errors[0] * ("P" in fixed), "x1": x}
    data["P"] = P * (1 + 0.002 * errors[0] * ("T" in fixed))
    return data | ({"y1": np.clip(y + 0.002 * errors[1], 0, 1)} if with_y else {})


def assert_recovers(result, expected, within):
    """Within their standard errors, which must themselves be small."""
    values, errors = result.parameters["value"], result.parameters["standard_error"]
    assert (np.abs(values - expected) < 4 * errors).all(), result
    assert (errors < within).all(), result


@pytest.mark.parametrize("with_y", [False, True])
@pytest.mark.parametrize("fixed", [{"T": 330.0}, {"P": 1e5}])
def test_each_kind_of_vapor_liquid_data(fixed, with_y):
    result = fit(BLANK, measure(TRUE, with_y=with_y, **fixed))
    assert_recovers(result, [-50, 650], 15)
    found = "P" if "T" in fixed else "T"
    assert list(result.statistics.index) == [found, *["y ethanol"] * with_y]

    points = result.points[result.points["quantity"] == found]
    own = [getattr(result.fluid.bubble_point([x, 1 - x], **fixed), found) for x in X]
    misses = own - points["measured"]
    expected = [np.sqrt(np.mean(misses**2)), 100 * np.mean(abs(misses) / points["measured"])]
    reported = result.statistics.loc[found, ["RMSD", "AAD %", "bias"]]
    assert list(reported) == pytest.approx([*expected, misses.mean()], rel=1e-6)


def test_dew_points():
    data = measure(TRUE, T=330.0, noise=0)
    del data["x1"]
    assert list(fit(BLANK, data).parameters["value"]) == pytest.approx([-50, 650], abs=0.01)


@settings(derandomize=True, deadline=None, max_examples=5)
@given(st.floats(-500, 100), st.floats(-500, 100), st.sampled_from([Wilson, UNIQUAC]))
def test_any_miscible_pair_is_found_from_nothing(first, second, model):
    b = np.array([[0, first], [second, 0]]) / (5 if model is UNIQUAC else 1)
    data = measure(Fluid(PAIR, GammaPhi(model(b=b))), T=330.0, noise=0)
    result = fit(Fluid(PAIR, GammaPhi(model(b=ZEROS))), data)
    assert result.statistics.loc["P", "AAD %"] < 1e-3


def test_standard_errors_are_the_scatter_of_repeated_experiments():
    true = Fluid(GAS, Cubic("PR", kij={tuple(GAS): 0.06}))
    x, blank = np.linspace(0.1, 0.85, 6), Fluid(GAS, Cubic("PR"))
    fits = [fit(blank, measure(true, x, T=377.0, seed=seed)).parameters for seed in range(20)]
    values, errors = np.transpose([table.iloc[0, :2].tolist() for table in fits])
    assert values.mean() == pytest.approx(0.06, abs=2e-4)
    assert values.std() == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.35)


def test_alpha_is_varied_only_where_the_data_call_for_it():
    true = Fluid(PAIR, GammaPhi(NRTL(b=[[0, 420], [520, 0]], alpha=0.47)))
    assert_recovers(fit(BLANK, measure(true, T=330.0)), [420, 520, 0.47], [10, 10, 0.01])


@pytest.mark.parametrize("mixing", ["MHV1", "WS"])
def test_under_a_mixing_rule(mixing):
    def fluid(b, kij):
        extra = {"kij": {tuple(PAIR): kij}} if mixing == "WS" else {}
        return Fluid(PAIR, Cubic("PR", alpha="twu", mixing=mixing, activity=Wilson(b=b), **extra))

    result = fit(fluid(ZEROS, 0.0), measure(fluid([[0, -500], [-60, 0]], 0.2), T=470.0))
    is_short = mixing != "WS"
    assert_recovers(result, [0.2, -500, -60][is_short:], [0.05, 90, 90][is_short:])


def test_a_pair_of_groups():
    own = UNIFAC(a={("OH", "H2O"): 300.0, ("H2O", "OH"): -180.0})
    data, published = measure(Fluid(PAIR, GammaPhi(own)), T=330.0), Fluid(PAIR, GammaPhi(UNIFAC()))
    assert_recovers(fit(published, data, vary=["a[OH/H2O]", "a[H2O/OH]"]), [300, -180], 60)
    with pytest.raises(InputError, match=r"Say which pair of UNIFAC groups.*OH/H2O"):
        fit(published, data)


def test_two_liquids_together_with_bubble_points():
    true = Fluid(SPLIT, GammaPhi(UNIQUAC(b=[[0, -30], [-200, 0]])))
    T = np.linspace(290, 350, 5)
    x = np.array([sorted(p.x[0] for p in true.flash([0.15, 0.85], T=t, P=2e5).phases) for t in T])
    x *= 1 + 0.005 * np.random.default_rng(0).normal(size=x.shape)
    x[1, 0] = x[3, 1] = np.nan  # Cloud points give one side at a time.
    liquids = {"T": T, "x1 I": x[:, 0], "x1 II": x[:, 1]}
    blank = Fluid(SPLIT, GammaPhi(UNIQUAC(b=ZEROS)))
    assert_recovers(fit(blank, liquids, vary="b"), [-30, -200], 3)
    both = fit(blank, [liquids, measure(true, [0.005, 0.6, 0.8, 0.9], P=1e5)], vary="b")
    assert_recovers(both, [-30, -200], 3)
    assert list(both.statistics["points"]) == [4, 4, 4, 4]
    with pytest.raises(InputError, match="cannot split"):
        fit(Fluid(SPLIT, "Wilson"), liquids, vary="b")


def test_a_false_split_is_warned_of():
    strong = Fluid(PAIR, GammaPhi(Wilson(b=[[0, -900], [-800, 0]])))
    with pytest.warns(TielineWarning, match="splits ethanol/water into two liquids"):
        result = fit(Fluid(PAIR, GammaPhi(UNIQUAC(b=ZEROS))), measure(strong, T=330.0))
    assert len(result.fluid.flash([0.4, 0.6], T=330.0, P=2e5).phases) == 2


def test_a_point_past_the_critical_point_is_reported_and_does_not_bend_the_fit():
    data = measure(Fluid(GAS, Cubic("PR", kij={tuple(GAS): 0.06})), X[:9], T=377.0, with_y=False)
    data = {key: [*data[key], value] for key, value in {"T": 377.0, "x1": 0.97, "P": 3e7}.items()}
    with pytest.warns(TielineWarning, match="row 10.*1 of the 10 points"):
        result = fit(Fluid(GAS, Cubic("PR")), data)
    assert_recovers(result, [0.06], 1e-3)
    assert list(result.statistics.loc["P", ["points", "not computed"]]) == [9, 1]
    ax = result.plot(Figure().subplots())
    assert [len(line.get_xdata()) for line in ax.lines[1:]] == [10, 1]
    assert ax.get_ylabel().endswith("%") and "methane in the liquid" in ax.get_xlabel()


def test_data_of_the_wrong_component_are_warned_of():
    with pytest.warns(TielineWarning) as caught:
        fit(Fluid(PAIR[::-1], "Wilson"), measure(TRUE, P=1e5))
    assert "follows the data poorly" in str(caught[0].message)


def test_a_pair_within_a_larger_fluid():
    fluid = Fluid(["N2", "graphite", "water", "acetone", "ethanol"], "NRTL")
    data = measure(TRUE, P=1e5)
    result = pickle.loads(pickle.dumps(fit(fluid, data, components=PAIR, vary="b")))
    alone = fit(Fluid(PAIR, "NRTL"), data, vary="b")
    assert list(result.parameters["value"]) == pytest.approx(alone.parameters["value"], rel=1e-4)
    assert parameter(result.fluid, "b", "acetone/water") == parameter(fluid, "b", "acetone/water")
    origins = result.fluid.describe().set_index(["subject", "name"])["origin"]
    assert origins["water/ethanol", "b"].startswith("fitted to 12 points")
    assert "ChemSep" in origins["water/ethanol", "alpha"]
    assert "alpha[ethanol/water] = " in str(result)


def test_sgm_along_the_saturation_line():
    values = {"a_c": 1.5, "alpha": 1.1, "b_c": 9.3e-5, "beta": 2.1}
    true = Fluid(["n-butane"], SGM(parameters={"n-butane": SGMParameters(**values)}))
    T = np.linspace(260, 380, 9)
    states = [true.bubble_point([1.0], T=t) for t in T]
    found = np.transpose([(state.P, state.liquid.V) for state in states])
    P, v = found * (1 + 0.002 * np.random.default_rng(0).normal(size=found.shape))
    result = fit(Fluid(["n-butane"], "SGM"), {"T": T, "P": P, "v_liquid (cm3/mol)": 1e6 * v})
    assert_recovers(result, list(values.values()), 0.02 * np.array(list(values.values())))


def test_models_are_compared_best_first():
    models = ["ideal", "Wilson", "nrt1", BLANK.model, Cubic("PR", mixing="HV", activity=Wilson())]
    with pytest.warns(TielineWarning) as caught:
        table = compare_fits(PAIR, measure(TRUE, P=1e5, noise=0), models)
    assert (table.index[0], *table.index[-2:]) == ("GammaPhi/NRTL", "ideal", "nrt1")
    assert (
        table.loc["PR/HV/Wilson", "RMSD T"]
        == table.loc["PR/HV/Wilson", "fit"].statistics.iloc[0, 2]
    )
    assert table.loc["ideal", "parameters"] == 0 and "no model named" in table.loc["nrt1", "notes"]
    assert any(str(warning.message).startswith("ideal: ") for warning in caught)


@pytest.mark.parametrize(
    ("fluid", "data", "options", "message"),
    [
        (BLANK, "x1,P/bar\n0.5,1\n", {}, "no column for T"),
        (BLANK, "x1,T/K\n0.5,350\n", {}, "no column for P"),
        (BLANK, "x1,T/K\n0.5,350\n", {"P": 1e5}, "1 measured value.* cannot fix 2"),
        (BLANK, "P/bar,T/K\n1,350\n", {}, "row 2 has no composition"),
        (BLANK, "x1,T/K\n0.5,350\n", {"P": 1e5, "vary": "kij"}, "has a, b, alpha"),
        (BLANK, "x1,T/K\n0.5,350\n", {"P": 1e5, "vary": [3]}, "Give names"),
        (BLANK, "P/bar,T/K\n1,350\n", {"components": ["water"]}, "no parameter of water"),
        (Fluid([*PAIR, "acetone"], "NRTL"), "x1,T/K\n0.5,350\n", {}, "which components"),
        (PAIR, "x1,T/K\n0.5,350\n", {}, "needs a Fluid"),
    ],
)
def test_refusals(fluid, data, options, message):
    with pytest.raises(InputError, match=message):
        fit(fluid, data, **options)


@pytest.mark.parametrize("names", ["xA,yA", "100 x1,100 y1", "Liquid mole fraction,Vapor"])
def test_an_error_names_the_columns_that_were_ignored(names):
    first, second = names.split(",")
    with pytest.raises(InputError, match=f"no composition.*Ignored.*'{first}', '{second}'"):
        fit(Fluid(["ethanol", "water"], "NRTL"), f"{names},T (C)\n0.1,0.44,86.5\n", P="1 atm")


def test_the_notes_name_the_columns_that_were_ignored():
    data = "X,Y*,T °C,gamma\n0.1,0.44,86.5,3.2\n0.5,0.65,79.8,1.2\n"
    result = fit(Fluid(["ethanol", "water"], "NRTL"), data, P="1 atm", vary=[])
    assert len(result.statistics) == 2
    assert "Ignored in the table: 'gamma'." in " ".join(result.notes)
