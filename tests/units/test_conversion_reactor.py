"""The conversion reactor on its own."""

import pickle

import pytest

from tieline.thermo import Fluid, InputError
from tieline.units import Infeasible, Stream
from tieline.units.conversion import ConversionReactor

FLUID = Fluid(["methane", "O2", "CO", "CO2", "water", "N2"])
BURN, PARTIAL, FINISH = (
    "CH4 + 2 O2 -> CO2 + 2 H2O",
    "CH4 + 3/2 O2 -> CO + 2 H2O",
    "2 CO + O2 = 2 CO2",
)


def solved(methane=1.0, oxygen=3.0, **specifications):
    feed = Stream(FLUID, T=298.15, P=1e3, flows=[methane, oxygen, 0, 0, 0, 100.0])
    (outlet,), report = pickle.loads(pickle.dumps(ConversionReactor(**specifications))).solve(
        [feed]
    )
    return outlet, report


def test_the_duty_is_the_heat_of_reaction():
    outlet, report = solved(reaction=BURN, conversion="50 %", T="25 degC")
    assert outlet.flows == pytest.approx([0.5, 2, 0, 0.5, 1, 100], rel=1e-14)
    assert report.duty == pytest.approx(-0.5 * 802.5e3, rel=1e-3)  # methane's lower heating value


def test_it_is_adiabatic_by_default():
    outlet, report = solved(reaction=BURN, conversion=0.1, pressure_drop="100 Pa")
    assert report.duty == pytest.approx(0, abs=1e-6)
    assert pytest.approx(80.25e3 / (104 * 29.2), rel=0.01) == outlet.T - 298.15
    assert outlet.P == 900


def test_parallel_and_series():
    both = {"reactions": [BURN, PARTIAL], "conversions": [0.5, 0.4]}
    assert solved(**both)[0].flows[:4] == pytest.approx([0.1, 1.4, 0.4, 0.5])
    assert solved(series=True, **both)[0].flows[:4] == pytest.approx([0.3, 1.7, 0.2, 0.5])
    chain = {"reactions": [PARTIAL, FINISH], "conversions": [1, 0.25]}
    assert solved(series=True, **chain)[0].flows[:4] == pytest.approx([0, 1.375, 0.75, 0.25])
    assert "The feed has no carbon monoxide" in solved(**chain)[1].notes[0]


def test_a_named_key_and_reactants_that_are_just_used_up():
    assert solved(oxygen=1.0, reaction=BURN, conversion=1, key="oxygen")[0].flows[0] == 0.5
    outlet, _ = solved(
        0.1, 0.1 * (0.7 * 2 + 0.3 * 1.5), reactions=[BURN, PARTIAL], conversions=[0.7, 0.3]
    )
    assert outlet.flows[:2].tolist() == [0, 0]


def test_a_conversion_that_the_feed_cannot_supply():
    message = r"0.9 of methane by 'CH4 \+ 2 O2.* needs 1.8 mol/s of oxygen, but there is only 1 mol"
    with pytest.raises(Infeasible, match=message) as caught:
        solved(oxygen=1.0, reaction=BURN, conversion=0.9)
    assert caught.value.nearest[0][0].flows[:4] == pytest.approx([0.5, 0, 0, 0.5])
    with pytest.raises(Infeasible, match=r"needs 1\.2 mol/s of methane"):
        solved(reactions=[BURN, PARTIAL], conversions=[0.6, 0.6])


def test_a_feed_of_solids():
    stone = Stream(Fluid(["CaCO3(s)", "CaO(s)", "CO2"]), T=298.15, P=1e5, flows=[1.0, 0, 0])
    kiln = ConversionReactor(reaction="CaCO3(s) -> CaO(s) + CO2", conversion=1, T=298.15)
    assert kiln.solve([stone])[1].duty == pytest.approx(178.3e3, rel=0.005)  # heat of calcination


def test_an_empty_feed():
    empty = Stream(FLUID, T=300.0, P=1e5, flows=[0] * 6)
    (outlet,), _ = ConversionReactor(reaction=BURN, conversion=1, T=500.0).solve([empty])
    assert (outlet.flow, outlet.T) == (0, 500)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"reaction": None}, "one of reaction or reactions"),
        ({"reaction": []}, "not a reaction"),
        ({"reaction": [BURN, PARTIAL]}, "does not fit the 2 reactions"),
        ({"conversion": None}, "too few"),
        ({"conversion": 95}, '"95 %"'),
        ({"key": "CO2"}, "not used up"),
        ({"series": "yes"}, "True or False"),
        ({"T": 300.0, "duty": 0.0}, "too many"),
    ],
)
def test_bad_specifications(keywords, message):
    with pytest.raises(InputError, match=message):
        solved(**{"reaction": BURN, "conversion": 0.5} | keywords)
