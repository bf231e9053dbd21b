"""Building a flowsheet, changing it, and reading its result."""

import pickle
from dataclasses import dataclass

import pytest

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid, InputError
from tieline.units import ComponentSplitter, Flash, Heater, Mixer, Splitter

FLUID = Fluid(["methane", "propane", "n-pentane"])
COMPOSITION = {"methane": 0.7, "propane": 0.2, "n-pentane": 0.1}


@pytest.fixture
def fs():
    fs = Flowsheet(FLUID)
    fs.feed("gas", T="30 degC", P="40 bar", flow="100 kmol/h", composition=COMPOSITION)
    fs.add("M1", Mixer(), ["gas", "recycle"], "mixed")
    fs.add("V1", Flash(T="-20 degC", P="40 bar"), "mixed", ["sales", "liquid"])
    fs.add("S1", Splitter(fractions=[0.3, 0.7]), "liquid", ["recycle", "ngl"])
    return fs


def test_returning_liquid_to_its_own_drum_changes_no_product(fs):
    state, result = FLUID.flash(COMPOSITION, T=253.15, P=4e6), fs.solve()
    assert result.get("ngl.flow", "kmol/h") == pytest.approx(100 * state.liquid.fraction)
    assert result.get("sales.composition[C1]") == pytest.approx(state.vapor.x[0])
    cooling = (state.H - FLUID.flash(COMPOSITION, T=303.15, P=4e6).H) * 100 / 3600
    assert result.get("V1.duty", "kW") == pytest.approx(cooling)
    assert result.history[-1].residual < 1e-8 < result.history[0].residual


@pytest.mark.parametrize(
    ("path", "value", "reads"),
    [
        ("V1.T", "-25 degC", {"sales.T": 248.15, "V1.P": 4e6}),
        ("gas.P", "50 bar", {"gas.P": 5e6, "gas.T": 303.15}),
        ("gas.flow", 2.0, {"gas.flow": 2, "gas.flows[propane]": 0.4}),
        ("gas.mass_flow", "3600 kg/h", {"gas.mass_flow": 1, "gas.composition.propane": 0.2}),
        ("gas.flows[C3]", "0 kmol/h", {"gas.flow": 80 / 3.6}),
        ("gas.composition[methane]", 0.4, {"gas.composition[propane]": 0.4, "gas.flow": 100 / 3.6}),
        ("S1.fractions[0]", 0.5, {"S1.fractions[1]": 0.5}),
        ("V1", Flash(duty=0), {"sales.T": 303.15}),
    ],
)
def test_set_changes_one_input_of_this_flowsheet_only(fs, path, value, reads):
    twin, before = fs.copy(), fs.solve()
    fs.set(path, value)
    result = fs.solve()
    assert {key: result.get(key) for key in reads} == pytest.approx(reads)
    assert twin.solve().history == before.history


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fs: fs.add("H", Heater(T=300), "liquid", "x"), "already enters S1.* Splitter"),
        (lambda fs: fs.add("H", Heater(T=300), "ngl", "sales"), "already comes from V1.* Mixer"),
        (lambda fs: fs.add("V1", Heater(T=300), "ngl", "x"), "name is taken"),
        (lambda fs: fs.add("H", Heater, "ngl", "x"), "not a unit"),
        (lambda fs: fs.add("V2", Flash(), "ngl", "x"), r"1 outlets, but takes 2 \(vapor, liquid"),
        (lambda fs: fs.add("S", Splitter(fractions=[1, 0]), "ngl", "x"), "2 fractions but 1"),
        (lambda fs: fs.add("X", ComponentSplitter(fractions={"CO2": 1}), "ngl", ["x", "y"]), "CO2"),
        (lambda fs: fs.feed("f", T=300, P=1e5, flow=-1, composition=COMPOSITION), "negative"),
        (lambda fs: fs.feed("f", T=300, P=1e5, flow=1, composition=[0.5, 0.2, 0]), "adds up"),
        (lambda fs: fs.feed("f", T=300, P=1e5, flow="1 kW", composition=COMPOSITION), "molar flow"),
        (lambda fs: fs.feed("f", T=300, P=1e5, flowz=[1, 1, 1]), "Did you mean .*'flows'"),
        (lambda fs: fs.set("v1.T", 300), "Did you mean 'V1'"),
        (lambda fs: fs.set("V1.dutty", 0), "Did you mean 'duty'"),
        (lambda fs: fs.set("V1.duty", 0), "too many specifications"),
        (lambda fs: fs.set("V1.T", "3 bar"), "not a unit of temperature"),
        (lambda fs: fs.set("ngl.T", 300), "is a result"),
        (lambda fs: fs.set("S1.fractions", [0.2, 0.3, 0.5]), "3 fractions but 2"),
        (lambda fs: fs.solve(method="andersen"), "Did you mean 'anderson'"),
        (lambda fs: fs.solve(tears=["ngl"]), "unbroken|not in a loop"),
        (lambda fs: fs.solve(tears=["recycel"]), "Did you mean 'recycle'"),
        (lambda fs: fs.solve().get("ngl.flw"), "Did you mean 'flow'"),
        (lambda fs: fs.solve().get("ngl.T", "bar"), "not a unit of temperature"),
        (lambda fs: fs.solve().streams["nlg"], "Did you mean 'ngl'"),
        (lambda fs: fs.solve().stream_table(units="imperial"), "'field'"),
    ],
)
def test_bad_input_is_refused_with_a_remedy_and_loses_nothing(fs, change, message):
    before = fs.solve()
    with pytest.raises(InputError, match=message):
        change(fs)
    after = fs.solve()
    assert (after.history, list(after.streams)) == (before.history, list(before.streams))


def test_a_dangling_stream_is_refused(fs):
    misspelled = fs.copy()
    misspelled.add("H", Heater(T=300), "sale", "warm")
    with pytest.raises(InputError, match=r"'sale' enters H but comes from nowhere.* 'sales'"):
        misspelled.solve()
    fs.feed("spare", T=300, P=1e5, flows=[1, 0, 0])
    with pytest.raises(InputError, match="'spare' goes nowhere"):
        fs.solve()


def test_tables_come_in_each_set_of_units_and_basis(fs):
    result = fs.solve()
    si, metric, field = (
        result.stream_table(units=name)["gas"] for name in ("SI", "metric", "field")
    )
    assert [si["T [K]"], metric["T [degC]"], field["T [degF]"]] == pytest.approx([303.15, 30, 86])
    assert [metric["methane [kmol/h]"], field["P [psia]"]] == pytest.approx([70, 580.151])
    mass = result.stream_table(units="metric", basis="mass")["gas"]
    assert mass["methane [kg/h]"] == pytest.approx(70 * 16.043, rel=1e-4)
    units = result.unit_table(units="field")
    assert units.loc["V1", "duty [MMBtu/h]"] == pytest.approx(result.get("V1.duty") / 293071.1)


def test_flowsheets_and_results_can_be_pickled(fs):
    result = fs.solve()
    twin = pickle.loads(pickle.dumps(result))
    assert twin.stream_table().equals(result.stream_table())
    assert (twin.audit, dict(twin.reports["V1"])) == (result.audit, dict(result.reports["V1"]))
    assert pickle.loads(pickle.dumps(fs)).solve().history == result.history


def test_the_audit_warns_of_ice_and_of_extrapolation():
    fs = Flowsheet(Fluid(["water", "n-decane"]))
    fs.feed("cold", T=260.0, P=1e5, flows=[1, 0])
    fs.add("H", Heater(T=6500.0), "cold", "hot")
    warnings = " ".join(fs.solve().audit.warnings)
    assert "below the melting point" in warnings
    assert "heat capacity of water" in warnings
    assert "decane" not in warnings


def test_a_unit_with_another_fluid_keeps_t_and_p_and_the_audit_reports_the_step():
    cubic, polar = (Fluid(["ethanol", "water"], model) for model in ("PR", "NRTL"))
    fs = Flowsheet(cubic)
    fs.feed("beer", T=320.0, P=1e5, flows=[1, 9])
    fs.add("M", Mixer(), ["beer", "back"], "mixed")
    fs.add("H", Heater(T=330.0), "mixed", "warm")
    fs.add("V", Flash(T=365.0), "warm", ["top", "bottom"], fluid=polar)
    fs.add("S", Splitter(fractions=[0.5, 0.5]), "bottom", ["back", "out"], fluid=polar)
    result = fs.solve()
    expected = polar.flash([0.1, 0.9], T=365.0, P=1e5)
    assert result.get("top.flow") == pytest.approx(10 * expected.vapor_fraction)
    warm = result.streams["warm"]
    step = warm.flow * (polar.flash(warm.composition, T=330.0, P=1e5).H - warm.H)
    assert result.audit.enthalpy_steps["V"] == pytest.approx(step)
    assert set(result.audit.enthalpy_steps) == {"M", "V"}
    assert "another model" in str(result.audit)
    with pytest.raises(InputError, match="same order"):
        fs.add("X", Heater(T=300.0), "out", "cold", fluid=Fluid(["water", "ethanol"]))


@pytest.mark.parametrize("fraction", [0, 0.4, 1])
@pytest.mark.parametrize("models", [("PR", "ideal"), ("ideal", "PR")])
def test_a_boiling_pure_fluid_keeps_its_vapor_fraction_across_models(models, fraction):
    first, second = (Fluid(["n-pentane"], model) for model in models)
    fs = Flowsheet(first)
    fs.feed("in", P=3e5, vapor_fraction=fraction, flow=1)
    fs.add("M", Mixer(), "in", "out", fluid=second)
    assert fs.solve().get("out.vapor_fraction") == pytest.approx(fraction)


def test_the_stream_table_gives_transport_properties_of_each_phase():
    fs = Flowsheet(Fluid(["nitrogen", "n-hexane", "water"]))
    fs.feed("in", T="25 degC", P="1 atm", flows=[1, 1, 1])
    fs.add("V", Flash(), "in", ["gas", "liquids"])
    table = fs.solve().stream_table(units="metric", transport=True)
    assert table.loc["liquid 2 viscosity [cP]", "liquids"] == pytest.approx(
        0.890, rel=0.05
    )  # IAPWS
    assert table.loc["liquid 1 viscosity [cP]", "gas"] == 0


@dataclass(frozen=True)
class Warmer:
    rise: float

    def solve(self, inlets, start=None):
        warm = inlets[0].at(T=inlets[0].T + self.rise)
        return [warm], {"duty": warm.enthalpy_flow - inlets[0].enthalpy_flow}


def test_a_plain_dataclass_with_a_solve_method_is_a_unit(fs):
    fs.add("W", Warmer(rise=5.0), "sales", "warm")
    fs.set("W.rise", 12.0)
    result = fs.solve()
    assert result.get("warm.T") - result.get("sales.T") == pytest.approx(12)
    assert result.get("W.rise") == 12
    assert result.get("W.duty", "kW") > 0
    assert result.unit_table().loc["W", "type"] == "Warmer"
