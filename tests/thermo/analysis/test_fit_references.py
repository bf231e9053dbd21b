"""Fits to points that other programs computed from published parameters, which must be matched."""

import numpy as np
import pytest
from cubic_references import DATA, component
from refits import CASES, forgotten, is_met

from tieline.thermo import Cubic, Fluid
from tieline.thermo.analysis.fitting import fit

NAMED = {f"{case['id']} {name}": (case, name) for case, name in CASES}
ISOTHERM = DATA["benzene_acetone"]


@pytest.mark.parametrize("key", [*list(NAMED)[::8], "acetone+chloroform HV-NRTL"])
def test_bubble_points_are_met_as_nearly_as_they_are_known(key):
    assert is_met(*NAMED[key])


@pytest.mark.parametrize("case", ISOTHERM["models"][:3], ids=lambda case: case["id"])
def test_an_isotherm_is_fitted_at_least_as_well_as_by_the_printed_parameters(case):
    """Its pressures are test inputs, not citable measurements."""
    data = {"x1": np.array(ISOTHERM["x"])[:, 0], "P": ISOTHERM["P_input_Pa"]}
    fluid, vary = forgotten(case["model"])
    points = fit(fluid, data, vary=vary, T=ISOTHERM["T_K"]).points
    ours, printed = (np.divide(P, data["P"]) - 1 for P in (points["calculated"], case["P_Pa"]))
    assert ours @ ours <= printed @ printed


@pytest.mark.parametrize("pure", DATA["vapor_pressures"][:12:6], ids=lambda pure: pure["id"])
def test_vapor_pressures_give_back_the_printed_parameters(pure):
    blank = component(pure["id"], pure["Tc_K"], pure["Pc_Pa"], 0.0)
    for equation, alpha, omega, parameters, P in pure["fits"][:5]:
        data = {"T (K)": pure["T_K"], "P (Pa)": P}
        result = fit(Fluid([blank], Cubic(equation, alpha=alpha)), data)
        assert result.statistics.loc["P", "AAD %"] < 1e-3, alpha
        if alpha in ("soave", "mathias", "mathias_copeman"):
            expected = [*parameters, *[omega] * (alpha != "mathias_copeman")]
            assert list(result.parameters["value"]) == pytest.approx(expected, abs=2e-4)
