import dataclasses
import pickle

import numpy as np
import pint
import pytest
from case_plants import PLANTS
from hypothesis import given, settings
from hypothesis import strategies as st
from small_plants import blender, chilled_recycle

from tieline import thermo, units
from tieline.flowsheet import Flowsheet
from tieline.flowsheet.app import cases
from tieline.flowsheet.io.case import registry
from tieline.flowsheet.io.case.values import quantity
from tieline.thermo import Component, Cubic, Fluid, InputError, quantities
from tieline.thermo.components import Correlation
from tieline.thermo.models.activity import ActivityModel
from tieline.thermo.models.contract import Model
from tieline.thermo.models.presets import PRESETS
from tieline.units import PFR, ComponentSplitter, Heater, Splitter

SEEDED = settings(derandomize=True, deadline=None, max_examples=60)


def reloaded(fs):
    content = fs.to_bytes()
    twin = Flowsheet.from_bytes(content)
    assert twin == fs
    assert twin.to_bytes() == content
    return twin


def bits(result):
    return [(name, s.T, s.P, s.H, s.flows.tolist()) for name, s in result.streams.items()]


def descriptions(fs):
    fluids = [fs.fluid, *fs._definition.own_fluids.values()]
    return [fluid.describe().to_numpy().tolist() for fluid in fluids]


@pytest.mark.parametrize("name", [*cases.examples(), *PLANTS])
def test_a_flowsheet_comes_back_whole(name, tmp_path):
    fs = PLANTS[name]() if name in PLANTS else cases.load(name)
    fs.save(tmp_path / "case.toml")
    assert (tmp_path / "case.toml").read_bytes() == reloaded(fs).to_bytes()
    twin = Flowsheet.load(tmp_path / "case.toml")
    before, after = fs.solve(), twin.solve()
    assert bits(after) == bits(before)
    assert after.audit == before.audit
    assert descriptions(twin) == descriptions(fs)


def test_a_boiling_pure_fluid_is_unchanged_through_save_and_load(tmp_path):
    """Its T and P do not say how much has boiled, so a file must keep more than those."""
    fs = Flowsheet(Fluid(["propane"]))
    fs.feed("liquid", T="300 K", P="12 bar", flow="1 mol/s")
    fs.add("valve", units.Valve(P="2 bar"), "liquid", "boiling")
    boiling = fs.solve().streams["boiling"]
    assert pytest.approx(247.7, abs=0.3) == boiling.T
    assert boiling.vapor_fraction == pytest.approx(0.323, abs=0.005)
    fs.feed("by H", P=boiling.P, H=boiling.H, flow="1 mol/s")
    fs.feed("by fraction", P=boiling.P, vapor_fraction=boiling.vapor_fraction, flow="1 mol/s")
    fs.add("M1", units.Mixer(), ["boiling", "by H", "by fraction"], "mixed")
    fs.save(tmp_path / "case.toml")
    result = Flowsheet.load(tmp_path / "case.toml").solve()
    assert bits(result) == bits(fs.solve())
    for name in ("boiling", "by H", "by fraction", "mixed"):
        found = result.get(f"{name}.T"), result.get(f"{name}.vapor_fraction")
        assert found == pytest.approx((boiling.T, boiling.vapor_fraction), rel=1e-9)


def test_a_case_is_not_saved_over_a_script(tmp_path):
    (script := tmp_path / "plant.py").write_text("fs = ...")
    with pytest.raises(InputError, match=r"End it in \.toml"):
        blender().save(script)
    assert script.read_text() == "fs = ..."


def test_every_exported_unit_model_and_correlation_is_registered():
    """Each registered type must then be in a sample file, which makes the round trip."""
    exported = [getattr(package, name) for package in (thermo, units) for name in package.__all__]
    bases = (units.Unit, Model, ActivityModel, Correlation)
    kinds = {k for k in exported if isinstance(k, type) and issubclass(k, bases) and k not in bases}
    registered = {**registry.UNITS, **registry.MODELS, **registry.MODEL_PARTS}
    assert kinds - set(registered.values()) == set()
    for name, kind in registered.items():
        taken = {"type", "origin", "inlets", "outlets", "fluid"}
        assert name == kind.__name__
        assert not taken & {field.name for field in dataclasses.fields(kind)}


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_saved_by_its_name(name):
    fs = Flowsheet(Fluid(["n-hexane", "benzene"], name))
    assert reloaded(fs).to_bytes().decode().endswith(f'model = "{name}"\n')


def test_a_fit_keeps_its_origin():
    data = {"T (K)": [351.3] * 3, "x1": [0.2, 0.5, 0.8], "P (kPa)": [83.0, 96.0, 101.0]}
    fitted = thermo.fit(Fluid(["ethanol", "water"], "NRTL"), data, vary="b[ethanol/water]").fluid
    origins = reloaded(Flowsheet(fitted)).fluid.describe()["origin"].tolist()
    assert origins == fitted.describe()["origin"].tolist()
    assert any(origin.startswith("fitted to 3 points") for origin in origins)


def test_a_custom_component_keeps_the_order_of_values_that_were_added_later():
    own = Component.custom("A", formula="C5H12", Tc=470.0, Pc=3.4e6, omega=0.25)
    fs = Flowsheet(Fluid([own], Cubic("PR")))
    fs.set("fluid.Tb[A]", "309 K")
    assert descriptions(reloaded(fs)) == descriptions(fs)


def test_flowsheets_that_differ_are_not_equal():
    changes = {"gas.T": "31 degC", "V1.T": 250.0, "gas.flow": 10.0, "fluid.kij[C1/C3]": 0.02}
    for path, value in changes.items():
        fs = chilled_recycle()
        fs.set(path, value)
        assert fs != chilled_recycle()
        reloaded(fs)


def test_a_feed_stays_as_it_was_specified():
    ureg = pint.UnitRegistry()
    fs = Flowsheet(Fluid(["methane", "ethane"]))
    flows = np.array([1.0, 2.0]) * ureg("kmol/h")
    fs.feed("a", T=ureg.Quantity(30, "degC"), P=np.float32(1e5), flows=flows)
    fs.feed("b", P="20 barg", vapor_fraction=np.int64(1), flow="1 t/h", composition=[0.5, 0.5])
    fs.feed("c", T="50 K", P=1e5, flows={})
    twin = reloaded(fs)
    assert b'P = "20 barg"\nvapor_fraction = 1.0\nflow = "1 t/h"' in fs.to_bytes()
    assert twin._input("a.flows[ethane]")[0] == pytest.approx(2 / 3.6)
    twin.set("b.composition", [0.9, 0.1])
    assert twin._input("b.mass_flow")[0] == pytest.approx(1 / 3.6)


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        *[(text, quantities.PRESSURE) for text in ("40 bar", "1 atm", "150 psig", "12345 Pa")],
        *[(text, quantities.TEMPERATURE) for text in ("-20 degC", "300 K", "100 degF", "20 K")],
        ("5 K", quantities.TEMPERATURE_DIFFERENCE),
        ("100 kmol/h", quantities.MOLAR_FLOW),
        ("65 kJ/mol", quantities.MOLAR_ENERGY),
    ],
)
def test_a_quantity_is_written_as_an_engineer_would(text, dimension):
    assert quantity(quantities.to_si(text, dimension, "it"), dimension) == text


@SEEDED
@given(st.floats(1e-30, 1e30) | st.integers(1, 10**6).map(lambda n: n / 100))
def test_every_quantity_reads_back_exactly(value):
    for dimension in vars(quantities).values():
        if isinstance(dimension, quantities.Dimension):
            assert quantities.to_si(quantity(value, dimension), dimension, "it") == value


@SEEDED
@given(st.lists(st.integers(1, 1000), min_size=2, max_size=9))
def test_a_splitters_fractions_are_not_normalized_twice(weights):
    fs, fractions = blender(), np.round(np.array(weights) / sum(weights), 6)
    fs.add("S1", Splitter(fractions=fractions), "out", [f"{k}" for k in range(len(weights))])
    reloaded(fs)


AWKWARD = ["none", "'none", "type", "origin", "a.b", 'q"', "x\ny", "\r", "é水", "\x1b", "A/B", "#"]


@SEEDED
@given(st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=8))
def test_any_name_serves_for_a_component_a_stream_a_unit_and_a_study(name):
    name += "!" * (not name.strip())
    own = Component.custom(name, Tc=470.0, Pc=3.4e6, omega=0.25, molar_mass=0.07, cp=[120.0])
    model = Cubic("PT", kij={(name, "methane"): 0.01}, zeta={name: 0.3})
    fs = Flowsheet(Fluid([own, "methane"], model))
    fs.feed("the feed in", T=300.0, P=1e5, flows=[1.0, 2.0])
    fs.add(name, ComponentSplitter(fractions={name: 0.9}), "the feed in", [name, "the other one"])
    fs.add_study(name, "sensitivities", inputs="the feed in.T", outputs={name: "the feed in.H"})
    assert list(reloaded(fs).units) == [name]


def test_a_spec_may_come_before_the_link_that_it_varies():
    fs = blender()
    fs.link("ratio", set="b.flow", to="a.flow")
    fs.adjust("total", vary="ratio.factor", bounds=(0.1, 2), output="out.flow", target=15.0)
    fs.remove("ratio")
    fs.link("ratio", set="b.flow", to="a.flow")
    assert reloaded(fs).solve().get("b.flow") == pytest.approx(5.0)


class Flash(Heater):
    """A user's own, though it has the name of one of ours."""


class Pipe:
    def solve(self, inlets, start=None):
        return inlets, units.Report()


def profit(result):
    return 1.0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fs: fs.add("X", Flash(T=300.0), "out", "x"), "units.X: .* hold this Flash"),
        (lambda fs: fs.add("X", Pipe(), "out", "x"), "units.X: .* hold this Pipe"),
        (
            lambda fs: fs.add(
                "X", PFR(reaction="C2H6 + H2 -> 2 CH4", rate=profit, volume=1), "out", "x"
            ),
            "units.X.rate: profit is a Python function",
        ),
        (lambda fs: fs.link("L", set="b.flow", to=profit), "specs.L.to: profit is a Python"),
        (
            lambda fs: fs.add_study("S", "sweep", cases={"a.T": [300]}, outputs=(profit, "kW")),
            r"studies.S.outputs\[0\]: profit is a Python",
        ),
        (lambda fs: fs.feed("\udc80", T=300.0, P=1e5, flows={}), "not valid Unicode"),
    ],
)
def test_what_cannot_be_stored_is_named_and_the_file_is_untouched(change, message, tmp_path):
    fs, file = Flowsheet(Fluid(["methane", "ethane", "H2"])), tmp_path / "case.toml"
    for name in "ab":
        fs.feed(name, T=300.0, P=1e5, flows=[1, 1, 1])
    file.write_text("precious")
    change(fs)
    with pytest.raises(InputError, match=f"Cannot save .*case.toml: .*{message}"):
        fs.save(file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_flowsheet_with_studies_can_be_pickled():
    fs = PLANTS["specs_and_studies"]()
    assert pickle.loads(pickle.dumps(fs)) == fs
