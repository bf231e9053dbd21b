"""A rate constant has the dimension of its reaction's order."""

import pytest

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import CSTR


def test_each_rate_constant_has_its_own_dimension():
    fs = Flowsheet(Fluid(["n-butane", "isobutane"]))
    fs.feed("f", T=400, P=1e5, flows=[1, 0])
    forward, back = "n-butane -> isobutane", "isobutane -> n-butane"
    fs.add("R1", CSTR(reaction=forward, k=0.01, volume=1, T=400), "f", "m")
    two = CSTR(reaction=[forward, back], k=[0.01, 1e-4], orders=[None, {"isobutane": 2}], volume=1)
    fs.add("R2", two, "m", "p")
    result = fs.solve()
    assert result.get("R1.k", "1/min") == pytest.approx(0.6)
    assert result.get("R2.k[1]", "L/(mol s)") == pytest.approx(0.1)
