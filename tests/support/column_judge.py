"""Judge a solved column by what it reports, with the fluid's own flashes and none of its code."""

from collections.abc import Mapping

import numpy as np

from tieline.thermo import TielineError
from tieline.thermo.constants import R
from tieline.thermo.models.contract import VAPOR

CLOSURE = 1e-8
"""Of each component on each stage, relative to its own feed."""
AGREEMENT = 1e-6
SEEN = 1e-90
"""The flash takes smaller mole fractions for absent."""


def faults(column, feeds, outlets, report):
    """What is wrong, in words. Nothing is, if the list is empty."""
    fluid, stages = feeds[0].fluid, column.stages
    L, V, x, y = report.liquid_flow, report.vapor_flow, report.x, report.y
    if not ((L > 0).all() and (V[1:] > 0).all()):
        return ["a stage is dry"]
    fed, vapor_fed = np.zeros((2, stages, x.shape[1] + 1))  # The last column is enthalpy.
    for j, feed in zip(column.feed_stages, feeds, strict=True):
        fed[j - 1] += [*feed.flows, feed.enthalpy_flow]
        if column.efficiency and feed.flow:
            vapor = feed.at(H=feed.H, P=f"{report.P[j - 1]} Pa").state.vapor
            vapor_fed[j - 1, :-1] += feed.flow * vapor.fraction * vapor.x if vapor else 0.0

    drawn = {"vapor": np.zeros_like(fed), "liquid": np.zeros_like(fed)}
    places = [(1, "liquid" if V[0] == 0 else "vapor"), (stages, "liquid")]
    draws = [(j, "vapor") for j in column.vapor_draws or ()]
    places += sorted(draws + [(j, "liquid") for j in column.liquid_draws or ()], key=lambda p: p[0])
    for (j, phase), outlet in zip(places, outlets, strict=True):
        drawn[phase][j - 1] = [*outlet.flows, outlet.enthalpy_flow]
    rising = V - drawn["vapor"][:, :-1].sum(axis=1)
    entering = np.vstack([(rising[:, None] * y)[1:], 0 * y[0]]) + vapor_fed[:, :-1]

    found, enthalpies = [], []
    for j in range(stages):
        try:
            h, H, fault = _stage(column, fluid, report, j, entering[j])
        except TielineError as error:
            return [f"stage {j + 1}: {error}"]
        enthalpies.append((h, H))
        found += [f"stage {j + 1}: {fault}"] if fault else []
    h, H = np.transpose(enthalpies)
    liquid, vapor = L[:, None] * np.c_[x, h], V[:, None] * np.c_[y, H]
    excess = liquid + vapor - fed
    excess[1:] -= (liquid - drawn["liquid"])[:-1]
    excess[:-1] -= (vapor - drawn["vapor"])[1:]
    for j, duty in (column.stage_duties or {}).items():
        excess[j - 1, -1] -= duty
    excess[0, -1] -= report.get("condenser_duty", 0.0)
    excess[-1, -1] -= report.get("reboiler_duty", 0.0)

    supply = fed[:, :-1].sum(axis=0)
    if (np.abs(excess[:, :-1]) > CLOSURE * supply).any():
        found.append("a component does not close on a stage")
    passing = (liquid + vapor)[:, :-1]
    if ((np.abs(excess[:, :-1]) > CLOSURE * passing) & (passing > SEEN * supply)).any():
        found.append("a trace does not close to its own size")
    if (np.abs(excess[:, -1]) > AGREEMENT * (L + V) * R * report.T).any():
        found.append("energy does not close on a stage")
    if (np.abs(sum(outlet.flows for outlet in outlets) - supply) > CLOSURE * supply).any():
        found.append("the products are not the feeds")
    return found + _unmet(column, feeds, outlets, report, L[0] - drawn["liquid"][0, :-1].sum())


def _stage(column, fluid, report, j, entering):
    """The enthalpies of a stage's liquid and vapor, and what is wrong with their equilibrium."""
    T, P, x, y = float(report.T[j]), float(report.P[j]), report.x[j], report.y[j]
    liquid = fluid.flash(x, T=f"{T} K", P=f"{P * (1 + AGREEMENT / 100)} Pa")
    heavy = liquid.phases[-1].fraction if len(liquid.phases) > 1 else 0.0
    if liquid.vapor and len(liquid.phases) > 1:
        return liquid.H, 0.0, "the liquid boils"
    if abs(heavy - report.heavy_liquid_flow[j] / report.liquid_flow[j]) > AGREEMENT:
        return liquid.H, 0.0, "the liquid has other layers"
    if j == 0 and (column.subcooling or column.condenser_T):
        near_bubble = (T + (column.subcooling or 0.0) + step for step in (-1e-5, 1e-5))
        boils = [bool(fluid.flash(x, T=f"{t} K", P=f"{P} Pa").vapor) for t in near_bubble]
        is_right = (
            boils == [False, True] if column.subcooling else abs(T - column.condenser_T) < 1e-8
        )
        return liquid.H, 0.0, "" if is_right else "wrong subcooling"

    E = column.efficiency or 1.0
    E = E.get(j + 1, 1.0) if isinstance(E, Mapping) else E
    is_end = (j == 0 and column.condenser) or (j + 1 == column.stages and column.reboiler)
    E, entering = (1.0, y) if is_end or not entering.any() else (E, entering / entering.sum())
    ideal = np.maximum(y - (1 - E) * entering, 0.0) / E
    vapor, layer = fluid._solver.evaluate(T, P, ideal, VAPOR), liquid.phases[0]
    expected = E * layer.x * np.exp(layer.ln_phi - vapor.ln_phi) + (1 - E) * entering
    H = fluid.flash(y, T=f"{T} K", P="1e-9 Pa").H
    H += R * T * fluid._solver.evaluate(T, P, y, VAPOR).enthalpy
    if (np.abs(y - expected) > AGREEMENT * y)[x > SEEN].any():
        return liquid.H, H, "the vapor is not the liquid's"
    if not fluid.flash(x, T=f"{T} K", P=f"{P * (1 - 100 * AGREEMENT)} Pa").vapor_fraction:
        return liquid.H, H, "the liquid is not at its bubble point"
    return liquid.H, H, ""


def specified_values(feeds, outlets, report, reflux, basis="mole"):
    """Everything that can be specified, from the streams. Those by component are arrays."""
    fed = sum(feed.flows for feed in feeds)
    values = {"reflux_rate": reflux, "reflux_ratio": reflux / outlets[0].flow, "stage_T": report.T}
    values["boilup_ratio"] = report.vapor_flow[-1] / outlets[1].flow
    values |= {name: report.get(name) for name in ("condenser_duty", "reboiler_duty")}
    for name, outlet in zip(("distillate", "bottoms"), outlets, strict=False):
        values |= {
            f"{name}_rate": outlet.flow,
            f"{name}_to_feed": outlet.flow / fed.sum(),
            f"{name}_purity": outlet.composition if basis == "mole" else outlet.mass_composition,
            f"{name}_recovery": outlet.flows / np.where(fed, fed, 1.0),
        }
    return values


def _unmet(column, feeds, outlets, report, reflux):
    fluid, fed, pairs = feeds[0].fluid, sum(feed.flows for feed in feeds), []
    for name, value in specified_values(
        feeds, outlets, report, reflux, column.purity_basis
    ).items():
        if name == "stage_T":
            pairs += [(name, T, value[j - 1]) for j, T in (column.stage_T or {}).items()]
        elif isinstance(wanted := getattr(column, name), Mapping):
            for key, fraction in wanted.items():
                chosen = [fluid.index(part) for part in key.split(" + ")]
                shares = fed[chosen] / fed[chosen].sum() if "recovery" in name else 1.0
                got = np.sum(value[chosen] * shares)
                pairs += [(name, fraction, got), (name, 1 - fraction, 1 - got)]
        elif isinstance(wanted, float):
            pairs.append((name, wanted, value))
    rates = [*(column.vapor_draws or {}).items(), *(column.liquid_draws or {}).items()]
    for (_, rate), outlet in zip(sorted(rates, key=lambda p: p[0]), outlets[2:], strict=True):
        pairs += [("a draw", rate, outlet.flow)] if isinstance(rate, float) else []
    return [
        f"{name} is {got}, not {wanted}"
        for name, wanted, got in pairs
        if abs(got - wanted) > CLOSURE * abs(wanted) + 1e-11
    ]
