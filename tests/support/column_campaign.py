"""Seeded random columns. Run it for the whole campaign: `column_campaign.py [first seed] [count]`.

The columns are feasible by construction, as far as constant molar overflow can tell: every
section has ample flows. Some are then specified anew by what their answer is, such as purities.
Any error counts as a failure, even where the column may have dried up after all.
"""

import collections
import dataclasses
import functools
import sys
import time
import warnings

import numpy as np
from column_judge import faults, specified_values

from tieline.thermo import Fluid, TielineError, TielineWarning
from tieline.units import Column, Stream

ALKANES = ["C1", "C2", "C3", "iC4", "nC4", "nC5", "nC6", "nC7", "nC8", "nC10", "n-dodecane"]
CLOSE = [
    (["ethylene", "ethane"], 8, 22),
    (["propylene", "propane", "isobutane"], 8, 22),
    (["isobutane", "1-butene", "n-butane", "trans-2-butene"], 3, 12),
    (["isopentane", "n-pentane", "cyclopentane"], 1, 5),
    (["ethylbenzene", "p-xylene", "m-xylene", "o-xylene"], 0.1, 2),
    (["benzene", "cyclohexane", "n-heptane", "toluene"], 0.3, 3),
    (["nitrogen", "argon", "oxygen"], 1.2, 6),
]
POLAR = [
    ["methanol", "ethanol", "1-propanol", "water"],
    ["acetone", "chloroform", "benzene"],
    ["acetone", "methanol", "2-propanol", "water"],
    ["methyl acetate", "methanol", "ethyl acetate", "ethanol"],
    ["n-hexane", "benzene", "ethanol", "toluene"],
]
EXTRACTIVE = [  # The solvent is last.
    ["acetone", "methanol", "water"],
    ["ethanol", "water", "ethylene glycol"],
    ["methylcyclohexane", "toluene", "phenol"],
    ["n-heptane", "toluene", "aniline"],
    ["acetone", "chloroform", "dimethyl sulfoxide"],
    ["n-butane", "1-butene", "1,3-butadiene", "N,N-dimethylformamide"],
]
SPLITTING = [
    (["1-butanol", "water"], "UNIFAC"),
    (["ethanol", "water", "benzene"], "UNIFAC"),
    (["ethyl acetate", "ethanol", "water"], "NRTL"),
    (["1-propanol", "1-butanol", "water"], "UNIQUAC"),
    (["n-pentane", "n-hexane", "n-octane", "water"], "PR"),
]
FEED = 100.0


@functools.cache
def fluid_of(names, model):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TielineWarning)
        return Fluid(names, model)


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def between(rng, low, high):
    """Evenly in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def composition(rng, n, among):
    """Some of these components, and now and then one only as a trace."""
    z = np.zeros(n)
    z[among] = rng.dirichlet(np.full(len(among), 1.5)) + 0.01
    if len(among) > 2 and rng.random() < 0.25:
        z[pick(rng, among)] = between(rng, 1e-12, 1e-4)
    return z / z.sum()


def some_of(rng, listed):
    return np.sort(rng.choice(listed, rng.integers(2, min(len(listed), 7) + 1), replace=False))


def feed_of(rng, fluid, z, P, flow=FEED):
    """Subcooled, boiling or superheated."""
    fraction = pick(rng, [0.0, 0.0, rng.random(), rng.random(), 1.0])
    feed = Stream(fluid, flows=flow * z, P=P, vapor_fraction=fraction)
    if fraction in (0, 1) and rng.random() < 0.5:
        return feed.at(T=f"{feed.T * (1 + (2 * fraction - 1) * rng.uniform(0, 0.08))} K")
    return feed


def distillation(rng, fluid, z, P, condenser="total", solvent=None):
    stages = int(rng.integers(5, 121))
    P_bottom = P * (1 + pick(rng, [0.0, rng.uniform(0, 0.2)]))
    feeds = [feed_of(rng, fluid, z, P_bottom)]
    places = [int(np.clip(stages * rng.uniform(0.2, 0.8), 2, stages - 1))]
    if solvent:
        feeds.append(solvent)
        places.append(int(rng.integers(2, max(places[0] // 2, 2) + 1)))
    elif rng.random() < 0.25:
        other = composition(rng, len(z), np.flatnonzero(z))
        feeds.append(feed_of(rng, fluid, (z + other) / 2, P_bottom, rng.uniform(5, 50)))
        places.append(int(rng.integers(2, stages + 1)))

    D = FEED * rng.uniform(0.1, 0.9)
    if rng.random() < 0.25:  # A cut exactly between two components is the hardest to place.
        D = FEED * float(np.clip(pick(rng, z.cumsum()), 0.1, 0.9))
    # Enough reflux to take up the feeds' heat beyond that of their liquids, with some to spare.
    liquids = [feed.at(vapor_fraction=0.0) for feed in feeds]
    heat = sum(max(f.H - liquid.H, 0) * f.flow for f, liquid in zip(feeds, liquids, strict=True))
    # On the low side: that of the first bubble, by Clausius and Clapeyron, less a third.
    latent = 5.5 * liquids[0].state.vapor.x @ fluid._solver.model.ln_psat_slope
    reflux = D * between(rng, 0.5, 15) + 1.2 * heat / latent
    given = {"reflux_ratio": reflux / D, "distillate_rate": D, "condenser": condenser}
    spare, middle = min(reflux, FEED - D), int(rng.integers(2, stages))
    for chance, name, value in (
        (0.2, "efficiency", rng.uniform(0.4, 1.0)),
        (0.1, "liquid_draws", {middle: spare * rng.uniform(0.02, 0.3)}),
        (0.1, "vapor_draws", {int(rng.integers(2, stages)): spare * rng.uniform(0.02, 0.3)}),
        (0.1, "stage_duties", {middle: D * latent * rng.uniform(-0.2, 0.1)}),
        (0.1 * (condenser == "total"), "subcooling", rng.uniform(1, 12)),
    ):
        given |= {name: value} if rng.random() < chance else {}
    return Column(stages=stages, feed_stages=places, P_top=P, P_bottom=P_bottom, **given), feeds


def wide(rng):
    fluid = fluid_of(tuple(ALKANES), pick(rng, ["PR", "SRK"]))
    among = some_of(rng, np.arange(len(ALKANES)))
    P = 1e5 * between(rng, *((5, 25) if among[0] < 3 else (0.2, 8)))
    P = min(P, 0.55 * fluid.components[among[-1]].Pc)
    condenser = "partial" if among[0] == 0 else pick(rng, ["total", "partial"])
    return distillation(rng, fluid, composition(rng, len(ALKANES), among), P, condenser)


def close(rng):
    names, low, high = pick(rng, CLOSE)
    z = composition(rng, len(names), some_of(rng, np.arange(len(names))))
    fluid, P = fluid_of(tuple(names), "PR"), 1e5 * between(rng, low, high)
    return distillation(rng, fluid, z, P, pick(rng, ["total", "total", "partial"]))


def polar(rng):
    names = pick(rng, POLAR)
    fluid = fluid_of(tuple(names), pick(rng, ["NRTL", "Wilson", "UNIQUAC", "UNIFAC"]))
    z = composition(rng, len(names), some_of(rng, np.arange(len(names))))
    return distillation(rng, fluid, z, 1e5 * between(rng, 0.2, 5))


def extractive(rng):
    names = pick(rng, EXTRACTIVE)
    fluid, n = fluid_of(tuple(names), pick(rng, ["Dortmund", "NRTL"])), len(names)
    z, P = (
        composition(rng, n, np.arange(n - 1)),
        1e5 * rng.uniform(*((4, 6) if n > 3 else (0.8, 2))),
    )
    T = fluid.bubble_point(z, P=P).T + rng.uniform(-10, 15)
    flows = FEED * between(rng, 0.7, 7) * np.eye(n)[-1]
    return distillation(rng, fluid, z, P, solvent=Stream(fluid, flows=flows, T=T, P=1.3 * P))


def splitting(rng):
    names, model = pick(rng, SPLITTING)
    z = composition(rng, len(names), np.arange(len(names)))
    return distillation(rng, fluid_of(tuple(names), model), z, 1e5 * rng.uniform(1, 2))


def absorber(rng):
    """Absorbers, gas strippers and reboiled strippers."""
    stages, kind = int(pick(rng, [rng.integers(5, 31), rng.integers(5, 121)])), rng.integers(4)
    given = {"stages": stages, "condenser": None, "reboiler": False, "feed_stages": [1, stages]}
    given |= {"efficiency": rng.uniform(0.2, 1.0)} if rng.random() < 0.25 else {}
    T_liquid, T_gas, ratio = rng.uniform(285, 320), rng.uniform(285, 330), between(rng, 0.3, 4)
    if kind == 0:
        fluid = fluid_of(("N2", "CO2", "acetone", "methanol", "water"), "NRTL")
        P, solutes = 1e5 * between(rng, 1, 5), 0.05 * composition(rng, 5, [1, 2, 3])
        is_stripper = rng.random() < 0.5
        liquid = np.eye(5)[4] + is_stripper * solutes * [0, 0.01, 1, 1, 0]
        gas = np.eye(5)[0] + (not is_stripper) * solutes
    else:
        fluid, n = fluid_of(tuple(ALKANES), "PR"), len(ALKANES)
        P, oil = 1e5 * between(rng, 3, 50), composition(rng, n, [8, 9, 10])
        gas = np.eye(n)[0] + rng.uniform(0.05, 0.4) * composition(rng, n, [1, 2, 3, 4, 5])
        liquid = oil
    if kind == 2:
        P, T_liquid = 1e5 * between(rng, 1.5, 8), rng.uniform(330, 400)
        liquid, gas = oil + 0.3 * composition(rng, n, [2, 4, 5, 6]), np.eye(n)[0]
    if kind == 3:
        P, z = 1e5 * between(rng, 3, 14), composition(rng, n, some_of(rng, np.arange(1, 9)))
        feed = Stream(fluid, flows=FEED * z, P=P, vapor_fraction=rng.uniform(0, 0.1))
        given |= {"reboiler": True, "feed_stages": [1], "distillate_to_feed": rng.uniform(0.2, 0.8)}
        return Column(P_top=P, **given), [feed]
    flows = (ratio * FEED * liquid / liquid.sum(), T_liquid), (FEED * gas / gas.sum(), T_gas)
    return Column(P_top=P, **given), [Stream(fluid, flows=f, T=T, P=P) for f, T in flows]


def lopsided(rng):
    """Absorbers and strippers in which one phase is 30 to a million times the other."""
    stages, kind, scarce = int(rng.integers(1, 31)), rng.integers(5), between(rng, 1e-6, 0.03)
    given = {"stages": stages, "condenser": None, "reboiler": False, "feed_stages": [1, stages]}
    given |= {"efficiency": rng.uniform(0.2, 1.0)} if rng.random() < 0.25 else {}
    T_liquid, T_gas = rng.uniform(290, 315, 2)
    if kind == 0:  # A glycol contactor.
        fluid = fluid_of(("methane", "water", "triethylene glycol"), pick(rng, ["PR", "PSRK"]))
        P, scarce = 1e5 * between(rng, 10, 80), max(scarce, 1e-4)
        liquid, gas = scarce * np.array([0, rng.uniform(0, 0.1), 1]), [1, rng.uniform(0, 3e-4), 0]
    elif kind == 1:  # A wash with an oil that hardly evaporates.
        fluid, P = fluid_of(("C1", "C3", "nC5", "n-eicosane"), "PR"), 1e5 * between(rng, 2, 30)
        liquid, gas = [0, 0, 0, scarce], [1, rng.uniform(0, 0.05), rng.uniform(0, 0.005), 0]
    elif kind == 4:  # A reboiled stripper that takes off next to nothing, or next to all.
        fluid, P = fluid_of(tuple(ALKANES), "PR"), 1e5 * between(rng, 3, 14)
        z = composition(rng, len(ALKANES), some_of(rng, np.arange(1, 9)))
        given |= {"reboiler": True, "stages": stages + 1, "feed_stages": [1]}
        given[pick(rng, ["distillate_to_feed", "bottoms_to_feed"])] = scarce
        return Column(P_top=P, **given), [Stream(fluid, flows=FEED * z, P=P, vapor_fraction=0)]
    else:  # A little gas through a liquid, beyond what dissolves.
        systems = (("N2", "acetone", "water"), "NRTL"), (("H2", "nC5", "nC10"), "PR")
        fluid = fluid_of(*systems[kind - 2])
        P, liquid = 1e5 * between(rng, 1, 3), [0, between(rng, 1e-6, 0.01), 1]
        both = Stream(fluid, flows=np.add(liquid, [0.1, 0, 0]), T=T_liquid, P=P)
        gas = [2 * both.state.phases[-1].x[0] + scarce, 0, 0]
    flows = (FEED * np.array(liquid), T_liquid), (FEED * np.array(gas), T_gas)
    return Column(P_top=P, **given), [Stream(fluid, flows=f, T=T, P=P) for f, T in flows]


FAMILIES = [wide, wide, close, close, polar, polar, extractive, extractive, absorber, splitting]
FAMILIES += [lopsided]
PAIRS = [
    ("top", "bottom"),
    ("top", "bottom"),
    ("top", "reflux_ratio"),
    ("bottom", "reflux_ratio"),
    ("bottom", "boilup_ratio"),
    ("top", "reboiler_duty"),
    ("top", "distillate_rate"),
    ("stage_T", "reflux_rate"),
    ("reflux_ratio", "boilup_ratio"),
    ("condenser_duty", "bottoms_to_feed"),
    ("reflux_rate", "reboiler_duty"),
]


def respecified(rng, column, feeds, outlets, report):
    """The same column by other specifications; or None if those drawn do not pin it down."""
    values = specified_values(feeds, outlets, report, report.get("reflux_rate", 0.0))
    names, given = feeds[0].fluid.names, {}
    pair = pick(rng, PAIRS) if column.condenser else [pick(rng, ["bottom", "boilup_ratio"])]
    # A key is a component that both products have a measurable share of.
    shares = np.minimum(values["distillate_recovery"], values["bottoms_recovery"])
    is_key = (shares > 1e-6) & (sum(feed.flows for feed in feeds) > 0.01 * FEED)
    if len(pair) == 2 and pair[1] in ("bottom", "distillate_rate") and is_key.sum() < 2:
        pair = ("top", "reflux_ratio")
    keys = sorted(np.flatnonzero(is_key), key=lambda i: values["bottoms_recovery"][i])
    for name in pair:
        if name in ("top", "bottom"):
            if not keys:
                return None
            product, i = ("distillate", keys[0]) if name == "top" else ("bottoms", keys[-1])
            name = f"{product}_{pick(rng, ['purity', 'purity', 'recovery'])}"
            if not 1e-6 < values[name][i] < 1 - 1e-6:
                return None
            given[name] = {names[i]: float(values[name][i])}
        elif name == "stage_T":  # as for control, where the profile is steepest
            j = int(np.argmax(np.diff(report.T)[1:])) + 1
            given[name] = {j + 1: f"{report.T[j]} K"}
        else:
            given[name] = float(values[name])
    return type(column)(**column._specifications() | dict.fromkeys(values) | given)


def case(seed):
    """The name of its family, the column and its feeds. Two in five are specified anew."""
    rng = np.random.default_rng(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    column, feeds = family(rng)
    if rng.random() < 0.4 and (column.condenser or column.reboiler):
        try:
            anew = respecified(rng, column, feeds, *column.solve(feeds))
        except TielineError:
            anew = None  # The first column stands, and is counted as a failure.
        if anew:
            return f"{family.__name__}, specified anew", anew, feeds
    return family.__name__, column, feeds


@dataclasses.dataclass
class Verdict:
    family: str
    seconds: float
    error: str = ""
    wrong: str = ""


def verdict(seed):
    family, column, feeds = case(seed)
    start = time.process_time()
    try:
        outlets, report = column.solve(feeds)
    except TielineError as error:
        return Verdict(family, time.process_time() - start, error=str(error))
    seconds = time.process_time() - start
    return Verdict(family, seconds, wrong="; ".join(faults(column, feeds, outlets, report)[:3]))


def main(first=0, count=1000):
    families = collections.defaultdict(list)
    for seed in range(first, first + count):
        families[(one := verdict(seed)).family].append(one)
        if one.error or one.wrong:
            print(seed, one.family, "raised:" if one.error else "WRONG:", one.error or one.wrong)
    everything = [one for some in families.values() for one in some]
    for name, some in [*sorted(families.items()), ("all", everything)]:
        times = [1e3 * one.seconds for one in some]
        print(
            f"{name}: {len(some)} columns, {sum(bool(one.error) for one in some)} raised, "
            f"{sum(bool(one.wrong) for one in some)} wrong; median {np.median(times):.0f} ms, "
            f"longest {max(times):.0f} ms"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
