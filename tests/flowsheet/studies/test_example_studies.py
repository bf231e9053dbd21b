"""The example studies run, and show what their docstrings say."""

import pytest

from tieline.examples.studies import butadiene_recovery, methanol_yield, separator_pressures


def test_methanol_yield_falls_with_purge_and_rises_with_pressure():
    table = methanol_yield.study(points=4)
    yields = table.pivot(index="K1.P", columns="S1.fractions[1]", values="carbon_yield")
    assert (yields.diff(axis=0).iloc[1:] > 0).all(axis=None)
    assert (yields.diff(axis=1).iloc[:, 1:] < 0).all(axis=None)
    assert yields.max(axis=None) < 1


def test_butadiene_recovery_has_a_best_reflux():
    table = butadiene_recovery.study(points=4)
    recoveries = table.pivot(index="M1.flow", columns="C1.reflux_ratio", values="recovery")
    assert (recoveries.max(axis=1).diff().iloc[1:] > 0).all()
    assert set(recoveries.idxmax(axis=1)) <= {4, 6}


def test_no_nearby_separator_pressures_give_more_oil_within_the_power():
    best = separator_pressures.study()
    assert dict(best.active) == {"power": "upper"}
    for path, value in best.inputs.items():
        for factor in (0.98, 1.02):
            fs = separator_pressures.build()
            for other, at in {**best.inputs, path: factor * value}.items():
                fs.set(other, at)
            result = fs.solve()
            is_allowed = separator_pressures.power(result) <= 1e6
            assert not is_allowed or result.get("stock_tank_oil.mass_flow") < best.objective
    assert separator_pressures.power(best.result) == pytest.approx(1e6)
