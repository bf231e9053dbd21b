"""The reference columns in tests/data, as Tieline's objects."""

import functools

from references import load

from tieline.thermo import NRTL, UNIFAC, Component, Cubic, Dippr101, Dippr106, Fluid, GammaPhi
from tieline.units import Column, Stream


def constants_of(data):
    """The keywords of a `Component`."""
    if "psat" not in data:
        return data
    return data | {"psat": Dippr101(*data["psat"]), "hvap": Dippr106(*data["hvap"])}


def fluid_of(data):
    components = [Component.custom(**constants_of(one)) for one in data["components"]]
    if "kij" in data:
        return Fluid(components, Cubic("PR", alpha="peng_robinson", kij=data["kij"]))
    activity = NRTL(**data["nrtl"]) if "nrtl" in data else UNIFAC(**data["unifac"])
    return Fluid(components, GammaPhi(activity, excess_enthalpy=data.get("excess_enthalpy", True)))


@functools.cache
def reference_column(name):
    """The column and its feeds."""
    case = load("columns")["phenol"] if name == "phenol" else load("columns")["columns"][name]
    fluid = fluid_of(case["fluid"])
    return Column(**case["column"]), [Stream(fluid, **feed) for feed in case["feeds"]]
