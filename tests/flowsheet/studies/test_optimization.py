"""Optimization, against closed forms and against searches of plain solves."""

import numpy as np
import pytest
from small_plants import blender, chilled_recycle

from tieline.flowsheet import Flowsheet, optimize
from tieline.thermo import Component, ConvergenceError, Fluid, InputError
from tieline.units import Compressor, Flash, Heater

BOTH = {"a.flow": (1, 20), "b.flow": (1, 20)}


def product(result):
    return result.get("a.flow") * result.get("b.flow")


def test_two_stages_of_compression_share_the_ratio_equally():
    gas = Component.custom("gas", Tc=5.0, Pc=1e9, omega=0.0, molar_mass=0.03, cp=[29.1])
    fs = Flowsheet(Fluid([gas]))
    fs.feed("in", T=300.0, P=1e5, flows=[1])
    fs.add("K1", Compressor(P=1.5e5, isentropic_efficiency=0.8), "in", "hot")
    fs.add("E1", Heater(T=300.0), "hot", "cool")
    fs.add("K2", Compressor(P=9e5, isentropic_efficiency=0.8), "cool", "out")
    best = optimize(
        fs, {"K1.P": ("1.1 bar", "8 bar")}, minimize=lambda r: r.get("K1.power") + r.get("K2.power")
    )
    assert best.inputs["K1.P"] == pytest.approx(3e5, rel=1e-4)
    assert not best.active
    assert fs.units["K1"].P == 1.5e5


@pytest.mark.parametrize("limits", [(None, "36 kmol/h"), (10, 10)])
def test_an_active_constraint_and_its_price(limits):
    best = optimize(blender(), BOTH, maximize=product, constraints={"out.flow": limits})
    assert list(best.inputs.values()) == pytest.approx([5, 5], rel=1e-4)
    assert dict(best.active) == {"out.flow": "upper"}
    assert best.prices["out.flow"] == pytest.approx(5, rel=1e-4)  # d(s²/4)/ds
    assert "out.flow = 10 mol/s (36 kmol/h), at its upper limit" in str(best)


def test_active_bounds_and_a_slack_constraint():
    best = optimize(blender(), BOTH, minimize=product, constraints={"out.flow": (None, 30)})
    assert dict(best.active) == {"a.flow": "lower", "b.flow": "lower"}
    assert (best.objective, best.prices["a.flow"]) == pytest.approx((1, 1))


def test_a_trace_constraint_in_a_recycle():
    output = "sales.composition[n-pentane]"
    bounds = {"V1.T": (200, 330), "gas.P": ("10 bar", "80 bar")}
    best = optimize(chilled_recycle(), bounds, maximize="V1.duty", constraints={output: (0, 2e-4)})
    assert best.result.get(output) == pytest.approx(2e-4, rel=1e-6)
    for P in np.linspace(1e6, 4e6, 8):
        fs = chilled_recycle()
        fs.set("gas.P", P)
        fs.adjust("dry", vary="V1.T", bounds=(180, 330), output=output, target=2e-4)
        assert fs.solve().get("V1.duty") <= best.objective + 1


def test_an_optimum_at_a_kink():
    best = optimize(blender(), {"b.flow": (0, 9)}, minimize=lambda r: abs(r.get("b.flow") - 3.3))
    assert best.inputs["b.flow"] == pytest.approx(3.3, abs=1e-3)


def test_a_start_on_a_plateau():
    fs = chilled_recycle()
    fs.set("V1.T", 440.0)
    best = optimize(fs, {"V1.T": (220, 450)}, maximize="ngl.flow")
    assert dict(best.active) == {"V1.T": "lower"}


def test_constraints_that_cannot_be_met():
    with pytest.raises(InputError, match=r"out.flow is 40 mol/s.*lower limit of 50 mol/s"):
        optimize(blender(), BOTH, minimize=product, constraints={"out.flow": (50, None)})


def test_the_edge_of_what_can_be_solved_is_not_an_optimum():
    fs = blender()
    fs.add("V1", Flash(duty=0), "out", ["sales", "liquid"])
    with pytest.raises(ConvergenceError, match=r"still improving.*no solution.*duty"):
        optimize(fs, {"V1.duty": (-1e6, 0)}, minimize="sales.T")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": BOTH}, "either minimize= or maximize="),
        ({"bounds": {"a.flow": (5, 1)}, "minimize": product}, "lower limit must come first"),
        ({"bounds": {"a.flow": (1, None)}, "minimize": product}, "bounds of 'a.flow'"),
        ({"bounds": {"out.flow": (1, 5)}, "minimize": product}, "is a result"),
        ({"bounds": {"a.flow": (1, 5), "a.flows[C1]": (1, 5)}, "minimize": product}, "both"),
        (
            {"bounds": {f"a.composition[C{n}]": (0, 1) for n in (1, 2)}, "minimize": product},
            "parts of one whole",
        ),
        ({"bounds": BOTH, "minimize": "out.flows"}, "must be one finite number"),
        ({"bounds": BOTH, "minimize": product, "constraints": {"out.T": 3}}, "lower and an upper"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        optimize(blender(), **arguments)
