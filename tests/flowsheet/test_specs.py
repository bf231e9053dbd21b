"""Design specs and links, against closed forms and against plain solves at the answer."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_plants import blender, chilled_recycle

from tieline.examples import cavett
from tieline.thermo import ConvergenceError, InputError, TielineWarning
from tieline.units import Flash

COLD = ("-80 degC", "60 degC")


def test_a_spec_meets_a_closed_form():
    fs = blender()
    fs.adjust(
        "blend", vary="b.flow", bounds=(0, 50), output="out.composition[ethane]", target="25 %"
    )
    assert fs.solve().get("b.flow") == pytest.approx(10 / 3, rel=1e-6)


def test_specs_across_recycles_are_met_together():
    fs = cavett.build()
    wanted = {"FL1.T": 305.0, "FL4.P": 2.4e5}
    known = fs.copy()
    for path, value in wanted.items():
        known.set(path, value)
    known = known.solve(tolerance=1e-11)
    for k, (path, bounds, output) in enumerate(
        [("FL1.T", (280, 330), "P1.flow"), ("FL4.P", (1e5, 4e5), "P2.flows[ethane]")]
    ):
        fs.adjust(f"spec {k}", vary=path, bounds=bounds, output=output, target=known.get(output))
    result = fs.solve()
    assert {path: result.get(path) for path in wanted} == pytest.approx(wanted, rel=1e-5)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(start=st.floats(195, 330), answer=st.floats(200, 280))
def test_the_start_does_not_matter_even_on_a_plateau(start, answer):
    fs = chilled_recycle()
    fs.set("V1.T", answer)
    target = fs.solve().get("ngl.flow")
    fs.set("V1.T", start)
    fs.adjust("ngl rate", vary="V1.T", bounds=(190, 500), output="ngl.flow", target=target)
    assert fs.solve().get("V1.T") == pytest.approx(answer, rel=1e-5)


def test_a_start_with_no_liquid_at_all():
    fs = chilled_recycle()
    fs.set("V1.T", 480.0)
    fs.adjust("wet", vary="V1.T", bounds=(200, 900), output="ngl.flow", target=0.01)
    assert fs.solve().get("ngl.flow") == pytest.approx(0.01, rel=1e-5)


def test_a_trace_target_is_met_to_its_own_precision():
    fs = chilled_recycle()
    output = "sales.composition[n-pentane]"
    fs.adjust("dry", vary="V1.T", bounds=COLD, output=output, target="200 ppm")
    assert fs.solve().get(output) == pytest.approx(2e-4, rel=1e-5)


def test_a_target_of_zero_and_a_function_as_output():
    fs = chilled_recycle()
    fs.adjust("free", vary="V1.T", bounds=COLD, output=lambda r: r.get("V1.duty"), target=0)
    adiabatic = chilled_recycle()
    adiabatic.set("V1", Flash())
    result = fs.solve()
    assert result.get("V1.T") == pytest.approx(adiabatic.solve().get("V1.T"), rel=1e-6)
    assert pickle.loads(pickle.dumps(result)).get("V1.T") == result.get("V1.T")


def test_an_unreachable_target_gives_the_range_reached():
    fs = blender()
    fs.adjust("blend", vary="b.flow", bounds=(0, 5), output="out.flow", target=99)
    with pytest.raises(InputError, match=r"'blend'.*out.flow to 99 mol/s.*reached 10 mol.* to 15 "):
        fs.solve()


def test_a_peak_between_the_bounds_is_in_the_range_reached():
    def hump(result):
        return 1 - (result.get("b.flow") - 2.2) ** 2

    fs = blender()
    fs.adjust("top", vary="b.flow", bounds=(0, 5), output=hump, target=2)
    with pytest.raises(
        InputError, match=r"reached -6.84 to (1|0.999\d*); the nearest is at 2.[12]"
    ):
        fs.solve()


def test_a_jump_over_the_target_is_not_a_solution():
    fs = blender()
    fs.adjust(
        "step",
        vary="b.flow",
        bounds=(0, 5),
        output=lambda r: float(r.get("b.flow") > 2),
        target=0.5,
    )
    with pytest.raises(InputError, match="jumps past the target at 2 mol/s"):
        fs.solve()


def test_specs_that_contradict_each_other():
    fs = blender()
    fs.adjust("one", vary="a.flow", bounds=(1, 20), output="out.flow", target=12)
    fs.adjust("two", vary="b.flow", bounds=(1, 20), output="out.flow", target=15)
    with pytest.raises(InputError, match="with the other specs"):
        fs.solve()


def test_values_without_a_solution_are_stepped_around():
    fs = chilled_recycle()
    fs.set("V1", Flash(duty=-5e7))
    fs.adjust("cold", vary="V1.duty", bounds=(-1e6, 1e5), output="sales.T", target=220.0)
    assert fs.solve().get("sales.T") == pytest.approx(220, rel=1e-6)


def test_a_target_is_an_input_and_the_varied_input_is_not():
    fs = chilled_recycle()
    fs.adjust("rate", vary="gas.flows[C3]", bounds=(0, 20), output="ngl.flow", target="20 kmol/h")
    first = fs.solve()
    fs.set("rate.target", "21 kmol/h")
    second = fs.solve(start=first)
    assert second.get("ngl.flow", "kmol/h") == pytest.approx(21, rel=1e-6)
    assert second.get("rate.target", "kmol/h") == pytest.approx(21)
    with pytest.raises(InputError, match=r"set by design spec 'rate'.*rate.target"):
        fs.set("gas.flows[propane]", 3)
    fs.remove("rate")
    assert fs.solve().get("gas.flows[propane]") == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vary": "ngl.flow"}, "is a result"),
        ({"vary": "V1.temp"}, "no specification 'temp'"),
        ({"vary": "gas.flows"}, "not one number"),
        ({"bounds": (300, 200)}, "lower first"),
        ({"bounds": "200:300"}, "lower and an upper"),
        ({"output": "ngl.flw"}, "Did you mean 'flow'"),
        ({"output": 3}, "neither a path nor a function"),
        ({"target": "3 bar"}, "not a unit of molar flow"),
        ({"name": "V1"}, "name is taken"),
    ],
)
def test_a_bad_spec_is_refused_at_once(changes, message):
    fs = chilled_recycle()
    good = {"name": "s", "vary": "V1.T", "bounds": COLD, "output": "ngl.flow", "target": 3}
    with pytest.raises(InputError, match=message):
        fs.adjust(**good | changes)
    assert fs.solve().get("V1.T") == 253.15


def test_bare_bounds_are_suspected_of_being_celsius():
    with pytest.warns(TielineWarning, match="degC"):
        chilled_recycle().adjust("s", vary="V1.T", bounds=(5, 300), output="ngl.flow", target=3)


def test_a_link_from_another_input_takes_one_solve():
    fs = chilled_recycle()
    fs.link("approach", set="V1.T", to="gas.T", offset="-40 degC")
    plain = chilled_recycle()
    plain.set("V1.T", "-10 degC")
    assert fs.solve().passes == plain.solve().passes
    assert fs.solve().get("V1.T", "degC") == pytest.approx(-10)


def test_a_link_from_downstream_and_a_spec_on_its_factor():
    fs = blender()
    fs.link("share", set="b.flow", to="out.flow", factor=0.9)
    assert fs.solve().get("b.flow") == pytest.approx(90, rel=1e-6)
    fs.adjust("total", vary="share.factor", bounds=(0, 0.99), output="out.flow", target=40)
    assert fs.solve().get("share.factor") == pytest.approx(0.75, rel=1e-6)


def test_a_link_with_no_consistent_value():
    fs = blender()
    fs.link("runaway", set="b.flow", to="out.flow")
    with pytest.raises((ConvergenceError, InputError), match="Link 'runaway'"):
        fs.solve()


def test_a_spec_sees_through_a_link():
    fs = blender()
    fs.link("ratio", set="b.flow", to="a.flows[methane]", factor=3)
    fs.adjust("total", vary="a.flow", bounds=(1, 100), output="out.flow", target=100)
    assert np.allclose(fs.solve().streams["out"].flows, [25, 75], rtol=1e-6)
