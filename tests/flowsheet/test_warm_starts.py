"""A start changes the speed and not the answer."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_plants import blender, chilled_recycle

from tieline.examples import cavett, refrigeration, separation_train
from tieline.thermo import InputError
from tieline.units import Flash, Heater


def assert_same(first, second):
    for name, stream in first.streams.items():
        other = second.streams[name]
        assert other.flows == pytest.approx(stream.flows, rel=1e-6, abs=0), name
        assert pytest.approx((stream.T, stream.P), rel=1e-6) == (other.T, other.P), name


@pytest.mark.parametrize(
    ("build", "path", "value"),
    [
        (cavett.build, "FL3.T", 340.0),
        (cavett.build, "feed.flows[methane]", 0),
        (separation_train.build, "well.composition[water]", 0),
        (separation_train.build, "LV1.P", 3e6),
        (refrigeration.build, "liquid.flow", 5),
        (refrigeration.build, "compressor.P", 1.8e6),
        (chilled_recycle, "gas.P", 6e6),
        (chilled_recycle, "gas.P", 2e6),
        (chilled_recycle, "gas.flows[n-butane]", 1),
        (chilled_recycle, "S1.fractions[0]", 0),
        (chilled_recycle, "V1.T", 400.0),
        (chilled_recycle, "V1", Flash(vapor_fraction=0.5)),
        (chilled_recycle, "fluid.kij[methane/propane]", 0.1),
    ],
)
def test_there_and_back(build, path, value):
    before, after = build(), build()
    after.set(path, value)
    assert_same(after.solve(), after.solve(start=before.solve()))
    assert_same(before.solve(), before.solve(start=after.solve()))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(270, 350), st.floats(2e6, 7e6)), min_size=3, max_size=3))
def test_what_a_loop_has_learned_does_not_mislead_it(points):
    fs, result = cavett.build(), None
    for T, P in points:
        fs.set("FL3.T", T)
        fs.set("FL1.P", P)
        result = fs.solve(start=result)
    assert_same(fs.solve(), result)


def test_small_steps_take_few_passes():
    fs = cavett.build()
    result = cold = fs.solve()
    for T in 308.7 + 0.1 * np.arange(8):
        fs.set("FL3.T", T)
        result = fs.solve(start=result)
    assert result.passes <= cold.passes / 3


def test_a_loop_that_a_change_does_not_reach_is_not_run_again():
    fs = cavett.build()
    fs.add("E1", Heater(T=350.0), "P2", "warm")
    first = fs.solve()
    fs.set("E1.T", 360.0)
    second = fs.solve(start=first)
    assert (second.passes, second.get("warm.T"), first.get("warm.T")) == (0, 360, 350)
    assert fs.solve(start=second, tolerance=1e-11).passes > 0


def test_any_result_will_do_as_a_start():
    fs = chilled_recycle()
    for start in (blender().solve(), pickle.loads(pickle.dumps(fs.solve()))):
        assert_same(fs.solve(), fs.solve(start=start))
    with pytest.raises(InputError, match="result of an earlier solve"):
        fs.solve(start=fs)
