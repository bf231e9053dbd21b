"""A column's rates, defaults and profiles in the path language."""

import pytest

from tieline.flowsheet import Flowsheet, sensitivities, sweep
from tieline.thermo import Fluid, InputError
from tieline.units import Column, Extractor

PRODUCTS = {"C.distillate_rate": "d", "C.liquid_draws[3]": "s"}


def plant(**changes):
    fs = Flowsheet(Fluid(["benzene", "toluene"]))
    fs.feed("f", T=350, P=1e5, flows=[1, 1])
    given = {"distillate_rate": "0.24 t/h", "liquid_draws": {3: "0.03 t/h"}} | changes
    column = Column(stages=10, feed_stages=[5], P_top=1e5, reflux_ratio=2, **given)
    fs.add("C", column, "f", ["d", "b", "s"])
    return fs


@pytest.mark.parametrize("condenser", ["total", "partial"])
@pytest.mark.parametrize("given", [{}, {"distillate_rate": 0.8, "liquid_draws": {3: 0.1}}])
def test_a_rate_can_be_had_by_moles_or_by_mass(given, condenser):
    result = plant(**given, condenser=condenser).solve()
    for path, stream in (PRODUCTS | {"C.bottoms_rate": "b"}).items():
        for name, unit in (("flow", "kmol/h"), ("mass_flow", "kg/h")):
            assert result.get(path, unit) == pytest.approx(result.get(f"{stream}.{name}", unit))
    if condenser == "total":
        assert result.get("C.reflux_rate", "kg/s") == pytest.approx(2 * result.get("d.mass_flow"))


@pytest.mark.parametrize(("path", "stream"), PRODUCTS.items())
def test_a_rate_by_mass_can_be_studied(path, stream):
    fs, mass = plant(), f"{stream}.mass_flow"
    table = sweep(fs, {path: ["0.036 t/h", "72 kg/h"]}, [mass])
    assert table[mass].tolist() == pytest.approx([0.01, 0.02])
    (row,) = sensitivities(fs, path, mass).itertuples()
    assert (row.derivative, row.unit) == (pytest.approx(1, rel=1e-5), "")
    fs.adjust("a", vary=path, bounds=("10 kg/h", "0.25 t/h"), output=mass, target="0.1 t/h")
    assert fs.solve().get(path) == pytest.approx(100 / 3600, rel=1e-5)


def test_a_draw_by_mass_stays_so_through_zero_and_in_a_file(tmp_path):
    fs = plant()
    fs.set("C.liquid_draws[3]", 0)
    fs.save(tmp_path / "case.toml")
    fs = Flowsheet.load(tmp_path / "case.toml")
    assert fs.solve().get("s.flow") == 0
    fs.set("C.liquid_draws[3]", 0.01)
    assert fs.solve().get("s.mass_flow") == pytest.approx(0.01)


def test_a_study_on_the_other_basis_gets_a_remedy():
    fs, cases = plant(distillate_rate=0.8), {"C.distillate_rate": "0.18:0.36:2 t/h"}
    with pytest.raises(InputError, match=r'first specify it.*set\("C.distillate_rate"'):
        sweep(fs, cases, "d.mass_flow")
    fs.set("C.distillate_rate", "200 kg/h")
    assert sweep(fs, cases, "d.mass_flow")["d.mass_flow"].tolist() == pytest.approx([0.05, 0.1])


def test_profiles_have_paths():
    result = plant().solve()
    for path, same, unit in (
        ("stage_T[3]", "s.T", "degC"),
        ("stage_P[10]", "b.P", "bar"),
        ("stage_liquid_flow[10]", "b.mass_flow", "kg/h"),
        ("stage_x[3/C6H6]", "s.composition[benzene]", "%"),
        ("stage_y[2/toluene]", "d.composition[toluene]", None),
    ):
        assert result.get(f"C.{path}", unit) == pytest.approx(result.get(same, unit))
    assert result.get("C.stage_vapor_flow[2]") == pytest.approx(3 * result.get("d.flow"))
    assert result.get("C.stage_T", "degC")[10] == pytest.approx(result.get("b.T", "degC"))


def test_profiles_serve_studies_and_design_specs():
    fs = plant()
    table = sweep(fs, {"C.reflux_ratio": [2]}, ["C.stage_T", "b.T"])
    assert table["C.stage_T[10]"].item() == pytest.approx(table["b.T"].item())
    bounds = ("0.15 t/h", "0.4 t/h")
    fs.adjust("a", vary="C.distillate_rate", bounds=bounds, output="C.stage_T[3]", target="90 degC")
    assert fs.solve().get("s.T") == pytest.approx(363.15, abs=1e-3)


def test_an_extractor_has_the_same_paths():
    fs = Flowsheet(Fluid(["water", "acetone", "toluene"], "UNIFAC"))
    fs.feed("a", T=298, P=1e5, flows=[90, 10, 0])
    fs.feed("b", T=298, P=1e5, flows=[0, 0, 25])
    fs.add("X", Extractor(stages=4), ["a", "b"], ["e", "r"])
    result = fs.solve()
    assert result.get("X.stage_y[1/acetone]") == pytest.approx(result.get("e.composition[acetone]"))


def test_bad_paths_into_profiles():
    result = (fs := plant()).solve()
    for path, words in (("stage_T[11]", "stage 11"), ("stage_x[5]", "a stage and a component")):
        with pytest.raises(InputError, match=words):
            result.get(f"C.{path}")
    with pytest.raises(InputError, match="no specification 'stage_x'"):
        fs.set("C.stage_x[5/benzene]", 0.5)


@pytest.mark.parametrize("path", ["C.efficiency", "C.efficiency[7]"])
def test_the_default_efficiency_is_an_input(path):
    fs, purity = plant(), "d.composition[benzene]"
    (slope,) = sensitivities(fs, path, purity)["derivative"]
    low, high = sweep(fs, {path: [0.999, 1]}, purity)[purity]
    assert slope == pytest.approx((high - low) / 0.001, rel=0.01)
