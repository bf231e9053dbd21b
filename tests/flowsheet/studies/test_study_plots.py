import io
from importlib.util import find_spec

import numpy as np
import pytest
from matplotlib.figure import Figure
from study_plants import probed, recycle

from tieline.flowsheet import (
    convert,
    monte_carlo,
    plot_contours,
    plot_histogram,
    plot_indices,
    plot_lines,
    plot_tornado,
    sensitivities,
    sobol,
    sweep,
    swings,
)
from tieline.thermo import InputError

PRICE = r"$\cost$ of it"
"""Were it read as a formula, drawing it would fail."""
OUTPUTS = {PRICE: lambda r: r.get("U.x") - 3 * r.get("U.y"), "T": "out.T"}


@pytest.fixture
def ax():
    axes = Figure().subplots()
    yield axes
    axes.figure.savefig(io.BytesIO(), dpi=30)


def test_lines_have_units_and_show_failures(ax):
    table = sweep(
        probed(traps=((1, "raise"),)), {"gas.T": "0:10:2 degC", "U.x": [3, 1, 2]}, OUTPUTS
    )
    plot_lines(convert(table, "metric"), "T", ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("U.x", "T [°C]")
    labels = [text.get_text() for text in ax.get_legend().texts]
    assert labels == ["gas.T = 0 °C", "gas.T = 10 °C", "2 failed"]
    assert ax.lines[1].get_ydata() == pytest.approx([np.nan, 10, 10], nan_ok=True)
    with pytest.raises(InputError, match="different units"):
        plot_lines(table, [PRICE, "T"], ax=ax)
    plot_lines(table, ax=ax)


def test_contours_span_only_the_solved_cases(ax):
    table = sweep(probed(traps=((4, "raise"),)), {"U.x": range(5), "U.y": range(3)}, OUTPUTS)
    filled = plot_contours(table, y="U.x", ax=ax).collections[0]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("U.y", "U.x")
    assert (filled.zmin, filled.zmax) == (-6, 3)
    with pytest.raises(InputError, match="two inputs"):
        plot_contours(table[table["U.y"] == 1], ax=ax)


def test_a_histogram_counts_what_it_leaves_out(ax):
    table = monte_carlo(probed(), {"gas.flow": (-1, 3)}, "out.flow", samples=40)
    plot_histogram(table, ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 30
    assert "10 of 40 failed" in ax.get_ylabel()
    assert ax.get_xlabel() == "out.flow [mol/s]"


def test_a_tornado_of_swings_has_the_widest_on_top(ax):
    plot_tornado(swings(probed(x=1.0, y=1.0), {"U.y": (0, 3), "U.x": (0, 2)}, OUTPUTS), ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["U.x\n0 to 2", "U.y\n0 to 3"]
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [
        (-2, w) for w in (-1, 3, 1, -6)
    ]


def test_a_tornados_bars_share_a_row_and_never_hide_each_other(ax):
    bowl = {"bowl": lambda r: r.get("U.x") ** 2 + 10 * r.get("U.y")}
    plot_tornado(swings(probed(x=0.0, y=0.0), {"U.x": (-1, 2), "U.y": (-1, 1)}, bowl), ax=ax)
    x_low, y_low, x_high, y_high = ax.patches
    assert y_low.get_y() == y_high.get_y()
    assert x_low.get_y() == pytest.approx(x_high.get_y() + x_high.get_height())


def test_a_tornado_of_elasticities(ax):
    plot_tornado(sensitivities(recycle(), ["V1.T", "gas.flow"], "ngl.flow"), ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["gas.flow", "V1.T"]
    assert ax.patches[0].get_width() == pytest.approx(1)


@pytest.mark.skipif(not find_spec("SALib"), reason="SALib is an extra")
def test_sobol_bars(ax):
    plot_indices(sobol(probed(), {"U.y": (0, 1), "U.x": (0, 1)}, OUTPUTS, samples=64), ax=ax)
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.1, 0.9] * 2, abs=0.05)
