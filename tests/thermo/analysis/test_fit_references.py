"""Fits to points that other programs computed from published parameters, which must be matched."""

import numpy as np
import pytest
from cubic_references import DATA, component, fluid_of

from tieline.thermo import NRTL, UNIQUAC, Cubic, Fluid, Wilson
from tieline.thermo.analysis.fitting import fit

BINARIES = [case for case in DATA["bubble_points"] if len(case["x"][0]) == 2]
FITTED = ["VDW", *(f"{r}-{a}" for r in ("HV", "WS") for a in ("Wilson", "NRTL", "UNIQUAC"))]


def forgotten(model):
    """The fluid without the parameters that were fitted, and their names."""
    activity, zeros = fluid_of(model).model.activity, np.zeros((2, 2))
    if activity is None:
        return fluid_of(model, kij=zeros), ["kij"]
    blank = {
        NRTL: lambda: NRTL(b=zeros, alpha=0.3),
        Wilson: lambda: Wilson(a=activity.a, b=zeros),
        UNIQUAC: lambda: UNIQUAC(b=zeros, r=activity.r, q=activity.q),
    }[type(activity)]()
    fluid = fluid_of(model)
    cubic = Cubic(**vars(fluid.model) | {"activity": blank})
    return Fluid(fluid.components, cubic), ["b", "alpha"] if type(blank) is NRTL else ["b"]


def refit(case, name):
    row, fixed = case["models"][name], case["fixed"]
    fluid, vary = forgotten(row["model"])
    data = {"P" if "T" in fixed else "T": row["found"], "x1": np.array(case["x"])[:, 0]}
    return fit(fluid, data | {"y1": np.array(row["y"])[:, 0]}, vary=vary, **fixed)


@pytest.mark.parametrize(
    ("case", "name"),
    [(case, FITTED[k % 7]) for k, case in enumerate(BINARIES[:-1] * 2)][:14],
    ids=lambda value: value if isinstance(value, str) else value["id"],
)
def test_bubble_points_are_met_as_nearly_as_they_are_known(case, name):
    rmsd = refit(case, name).statistics["RMSD"]
    assert rmsd.iloc[0] < (1e-5 * max(case["models"][name]["found"]) if "P" in rmsd else 1e-3)
    assert rmsd.iloc[1] < 1e-5


@pytest.mark.parametrize("pure", DATA["vapor_pressures"][:12:4], ids=lambda pure: pure["id"])
def test_vapor_pressures_give_back_the_printed_parameters(pure):
    blank = component(pure["id"], pure["Tc_K"], pure["Pc_Pa"], 0.0)
    for equation, alpha, omega, parameters, P in pure["fits"][:6]:
        data = {"T (K)": pure["T_K"], "P (Pa)": P}
        result = fit(Fluid([blank], Cubic(equation, alpha=alpha)), data)
        assert result.statistics.loc["P", "AAD %"] < 1e-3, alpha
        if alpha in ("soave", "mathias", "mathias_copeman"):
            expected = [*parameters, *[omega] * (alpha != "mathias_copeman")]
            assert list(result.parameters["value"]) == pytest.approx(expected, abs=2e-4)
