"""A makeup, alone and in solvent loops."""

import pickle

import pytest

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid, InputError
from tieline.units import ComponentSplitter, Heater, Infeasible, Mixer, Stream
from tieline.units.makeup import Makeup

FLUID = Fluid(["n-pentane", "n-hexane", "n-decane"])
FRESH = {"T": 300.0, "P": 2e5}


def solvent_loop(makeup, loss, fed=0.0, outlets="solvent"):
    """Of what enters the stripper, 0.9 of the pentane and `loss` of the decane go overhead."""
    fs = Flowsheet(FLUID)
    fs.feed("feed", T=310.0, P=2e5, flows=[1.0, 0.0, fed])
    fs.add("MU", makeup, ["lean", "makeup"], outlets)
    fs.add("H1", Heater(T=305.0), "solvent", "warm")
    fs.add("H2", Heater(T=310.0), "warm", "warmer")
    fs.add("M1", Mixer(), ["feed", "warmer"], "rich")
    fs.add("S1", ComponentSplitter(fractions=[0.9, 0.0, loss]), "rich", ["product", "lean"])
    return fs


@pytest.mark.parametrize("loss", [0.01, 1e-6, 1e-13, 0.0])
@pytest.mark.parametrize("component", ["decane", None])
def test_the_makeup_is_a_feed_that_equals_the_loss(loss, component):
    unit = Makeup(flow=50.0, component=component, composition={"decane": 1}, **FRESH)
    result = solvent_loop(unit, loss).solve()
    decane = 50.0 if component else 50.0 - 1 / 9
    assert result.streams["solvent"].flows == pytest.approx([1 / 9, 0, decane], rel=1e-6)
    assert result.get("makeup.flow") == pytest.approx(loss * decane, abs=1e-6)
    assert result.get("MU.makeup_flow", "kmol/h") == pytest.approx(3.6 * result.get("makeup.flow"))
    assert result.stream_table()["makeup"]["T [K]"] == pytest.approx(300.0)
    assert result.tears == ("lean",)
    assert result.passes < 15


def test_a_surplus_is_refused_or_bled():
    with pytest.raises(Infeasible, match=r"Unit MU: More decane returns .* by 1.48 mol/s.*bleed"):
        solvent_loop(Makeup(flow=50.0, component="decane", **FRESH), 0.01, fed=2.0).solve()
    unit = Makeup(flow=50.0, component="decane", bleed=True, **FRESH)
    result = solvent_loop(unit, 0.01, fed=2.0, outlets=["solvent", "surplus"]).solve()
    assert result.get("surplus.flows[decane]") == pytest.approx(52 * 0.99 - 50)
    assert result.get("makeup.flow") == 0


def test_the_target_can_be_changed_and_an_earlier_result_is_a_start():
    fs = solvent_loop(Makeup(flow="20 t/h", component="decane", **FRESH), 0.01)
    assert fs.solve().get("solvent.mass_flows[decane]", "t/h") == pytest.approx(20)
    fs.set("MU.flow", "36 kmol/h")
    result = fs.solve()
    assert result.get("makeup.flow") == pytest.approx(0.1)
    assert fs.solve(estimates=result.streams).passes == 1
    assert fs.solve(start=result).get("makeup.flow") == pytest.approx(0.1)
    fs.set("S1.fractions[decane]", 0.02)
    assert fs.solve(start=result).get("makeup.flow") == pytest.approx(0.2)
    with pytest.raises(InputError, match="That stream is a result"):
        fs.set("makeup.flow", 1.0)
    with pytest.raises(InputError, match="already comes from MU"):
        fs.feed("makeup", flows=[0, 0, 1], **FRESH)
    with pytest.raises(InputError, match="supplies a feed"):
        fs.set("MU", Mixer())


def test_a_loop_needs_no_other_feed():
    fs = Flowsheet(FLUID)
    fs.add("MU", Makeup(flow=5.0, component="decane", **FRESH), ["back", "makeup"], "out")
    fs.add("H1", Heater(T=350.0), "out", "back")
    assert fs.solve().get("out.flow") == pytest.approx(5.0)


def test_alone_it_returns_the_outlet_and_the_makeup():
    returning = Stream(FLUID, T=340.0, P=3e5, flows=[1.0, 0.0, 6.0])
    unit = Makeup(flow=10.0, component="decane", composition=[0, 0.2, 0.8], **FRESH)
    (outlet, makeup), _ = pickle.loads(pickle.dumps(unit)).solve([returning])
    assert outlet.flows == pytest.approx([1, 1, 10])
    assert outlet.enthalpy_flow == pytest.approx(returning.enthalpy_flow + makeup.enthalpy_flow)
    assert (makeup.flow, makeup.T, outlet.P) == pytest.approx((5.0, 300.0, 2e5))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"flow": None}, "too few"),
        ({"flow": -1}, "above 0"),
        ({"T": None}, "both T and P"),
        ({"component": None}, "needs a composition"),
        ({"component": "water"}, "not a component"),
        ({"composition": [1, 0, 0]}, "has no decane"),
        ({"bleed": True}, "was given 1 outlets"),
    ],
)
def test_bad_specifications(keywords, message):
    with pytest.raises(InputError, match=message):
        solvent_loop(Makeup(**{"flow": 5.0, "component": "decane", **FRESH, **keywords}), 0.1)
