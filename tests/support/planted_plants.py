"""Random flowsheets, each drawn around a steady state that is known before any loop is solved.

A plant is drawn in one walk along its main line, solving each unit once. Where a recycle is to
come in, the walk adds an allowance of matter. Further on, it sends back as much as fits in that
allowance, and a fresh feed or a Makeup supplies the rest. Every loop then closes exactly. A cascade
of drums takes its outlets from the rigorous column that it is equal to.

The walk knows every stream, so it can specify a unit by any of its results: a duty, a vapor
fraction, a UA. Many of those cannot be met until the recycles have filled.
"""

import contextlib
import math
import random
from dataclasses import dataclass, field
from typing import NamedTuple

from plant_families import FAMILIES, fluid_of

from tieline import units
from tieline.flowsheet import Flowsheet
from tieline.thermo import InputError, TielineError
from tieline.units import Stream

EXTENSIVE = ("duty", "UA", "volume", "flow")
MOST_RECYCLE = 200.0


class Item(NamedTuple):
    name: str
    kind: str
    specs: dict
    inlets: list
    outlets: list


@dataclass
class Plant:
    components: list
    model: str
    unused: str
    feeds: dict = field(default_factory=dict)
    items: list = field(default_factory=list)
    streams: dict = field(default_factory=dict)
    """The steady state, without the insides of cascades."""
    recycles: list = field(default_factory=list)
    ratios: list = field(default_factory=list)
    """Of each recycle to all that is fed to its mixer."""

    def flowsheet(self, *, components=None, items=None, scale=1.0):
        fs = Flowsheet(fluid_of(tuple(components or self.components), self.model))
        for name, feed in self.feeds.items():
            flows = dict(zip(self.components, scale * feed.flows, strict=True))
            fs.feed(name, H=feed.H, P=feed.P, flows=flows)
        for name, kind, specs, inlets, outlets in items or self.items:
            scaled = {key: scale * specs[key] for key in EXTENSIVE if key in specs}
            fs.add(name, getattr(units, kind)(**specs | scaled), inlets, outlets)
        return fs


class Opening(NamedTuple):
    """A recycle that has its mixer, and still needs its splitter."""

    name: str
    allowance: Stream
    ratio: float
    joined: Stream


def draw(seed):
    return Walk(random.Random(seed)).plant


class Walk:
    def __init__(self, rng):
        self.rng = rng
        self.family = family = rng.choices(FAMILIES, [f.weight for f in FAMILIES])[0]
        optional = rng.sample(family.optional, rng.randint(*family.optional_count))
        self.plant = Plant([*family.always, *optional], rng.choice(family.models), family.unused)
        self.fluid = fluid_of(tuple(self.plant.components), self.plant.model)
        self.streams, self.count = self.plant.streams, 0
        self.openings, self.sides, self.exchangers = [], [], []
        flows = [self.between(1e-5, 1e-2) if rng.random() < 0.08 else self.between(1, 10)
                 for _ in self.plant.components]  # fmt: skip
        T, P = rng.uniform(*family.T), self.between(*family.P)
        self.main = self.feed(self.name("feed"), Stream(self.fluid, T=T, P=P, flows=flows))

        steps = {self.open_recycle: 16, self.close_recycle: 12, self.drum: 20, self.heater: 8}
        steps |= {self.machine: 9, self.bypass: 3, self.rejoin: 5, self.component_splitter: 4}
        steps |= {self.preheat: 1.5, self.self_recycle: 2, self.shortcut: 0.8}
        steps |= {self.column: 0.25, self.cascade: 0.4}
        steps |= {self.reactor: 12 * bool(family.reaction), self.filter: 8 * family.has_solids}
        size = self.between(5, 60)
        self.open_recycle()
        while len(self.plant.items) + 3 * len(self.openings) + 2 * len(self.exchangers) < size - 3:
            self.attempt(rng.choices(list(steps), list(steps.values()))[0])
        while len(self.plant.items) < 4:
            self.bypass()
        while self.exchangers:
            self.recover_heat(*self.exchangers.pop())
        while self.openings:
            self.close_recycle()

    # The means of every step.

    def attempt(self, step):
        """A step that a unit refuses on its own, outside any loop, is taken back."""
        main, count = self.main, len(self.plant.items)
        try:
            step()
        except TielineError:
            self.main = main
            self.take_back(count)

    def take_back(self, count):
        while len(self.plant.items) > count:
            for name in self.plant.items.pop().outlets:
                self.streams.pop(name, None)

    def between(self, low, high):
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def name(self, prefix):
        """Names decide ties in tearing, so they do not follow the order of the walk."""
        self.count += 1
        return f"{prefix}{self.rng.randrange(10)}{self.count:03}"

    def feed(self, name, stream):
        self.plant.feeds[name] = self.streams[name] = stream
        return name

    def add(self, kind, specs, inlets, outlets=1, instead=()):
        """Solve a unit. Its first specification may give way to one of the results `instead`."""
        made, report = getattr(units, kind)(**specs).solve([self.streams[s] for s in inlets])
        self.require_plausible(*made)
        other = self.rng.choice(instead) if instead else None
        if other and other.endswith("T"):
            side = other == "cold_outlet_T"
            if boils_sharply(self.streams[inlets[side]], report[other], made[side].P):
                other = None
        if other:
            specs = {other: report[other]} | dict(list(specs.items())[1:])
        if isinstance(outlets, int):
            outlets = [self.name("s") for _ in range(outlets)]
        self.streams.update(zip(outlets, made, strict=True))
        self.plant.items.append(Item(self.name(kind), kind, specs, inlets, outlets))
        return outlets

    def require_plausible(self, *streams):
        low, high = self.family.T_limits
        if not all(low < stream.T < high for stream in streams if stream.flow):
            raise InputError("No plant of this family runs at that temperature.")

    def follow(self, outlets):
        self.main, *sides = sorted(outlets, key=lambda name: -self.streams[name].flow)
        self.sides += [name for name in sides if self.streams[name].flow]

    @property
    def here(self):
        return self.streams[self.main]

    def loss(self):
        """A share of the main line that can leave without starving the open recycles."""
        return self.rng.uniform(0.1, 0.5) / max([1.0, *(o.ratio for o in self.openings)])

    def drop(self):
        return {"pressure_drop": 0.02 * self.here.P} if self.rng.random() < 0.3 else {}

    # Recycles.

    def open_recycle(self):
        if len(self.openings) >= 4:
            return
        room = MOST_RECYCLE / math.prod(max(1.0, o.ratio) for o in self.openings)
        ratio = min(self.between(0.2, 2 * MOST_RECYCLE), room)
        name, here = self.name("loop"), self.here
        allowance = self.streams[f"{name} in"] = here.scaled(ratio)
        (self.main,) = self.add("Mixer", {}, [self.main, f"{name} in"])
        self.openings.append(Opening(name, allowance, ratio, here))

    def close_recycle(self):
        if not self.openings:
            return
        rng, plant = self.rng, self.plant
        name, allowance, _, joined = opening = rng.choice(self.openings)
        source = self.sides[-1] if self.sides and rng.random() < 0.2 else self.main
        there = self.streams[source].flows
        fits = (allowance.flows[there > 0] / there[there > 0]).min()
        share = min(fits * (1 - self.between(1e-4, 0.01)), MOST_RECYCLE / (MOST_RECYCLE + 1))
        count = len(plant.items)
        while True:  # Less is returned until the fresh feed has a plausible temperature.
            flows = allowance.flows - share * there
            fresh = Stream(self.fluid, T=joined.T, P=joined.P, flows=flows)
            back, onward = self.add("Splitter", {"fractions": [share, 1 - share]}, [source], 2)
            try:
                back, fresh = self.restore(back, allowance, fresh)
                break
            except InputError:
                if not share:
                    raise
                self.take_back(count)
                share *= 0.7 * (share > 0.01)
        self.openings.remove(opening)
        if source == self.main:
            self.main = onward
        else:
            self.sides[-1] = onward
        plant.ratios.append(self.streams[back].flow / (joined.flow + fresh.flow))
        plant.recycles.append(back)
        inlets = [back, f"{name} feed"]
        if rng.random() < 0.12 and fresh.vapor_fraction in (0, 1):
            composition = dict(zip(plant.components, fresh.composition, strict=True))
            specs = {"flow": allowance.flow, "composition": composition, "T": fresh.T, "P": fresh.P}
            plant.items.append(Item(self.name("Makeup"), "Makeup", specs, inlets, [f"{name} in"]))
        else:
            self.feed(inlets[1], fresh)
            del self.streams[f"{name} in"]
            next(i for i in plant.items if f"{name} in" in i.inlets).inlets[1:] = inlets

    def restore(self, back, allowance, fresh):
        """Bring a recycle and its fresh feed to the pressure and enthalpy of their allowance."""
        stream, P = self.streams[back], allowance.P
        if stream.P < P and stream.vapor_fraction in (0, 1):
            kind = "Compressor" if stream.vapor_fraction else "Pump"
            with contextlib.suppress(InputError):
                (back,) = self.add(kind, {"P": P}, [back])
        stream = self.streams[back]
        lacking = allowance.enthalpy_flow - fresh.enthalpy_flow - stream.enthalpy_flow
        if stream.flow > fresh.flow:
            with contextlib.suppress(InputError):
                specs = {"duty": lacking, "P": P}
                return self.add("Heater", specs, [back], instead=[None] + 6 * ["T"])[0], fresh
        if stream.flow and (stream.P < P or abs(lacking) > 3000 * fresh.flow):
            (back,) = self.add("Heater", {"T": allowance.T, "P": P}, [back])
        H = (allowance.enthalpy_flow - self.streams[back].enthalpy_flow) / fresh.flow
        fresh = fresh.at(H=H)
        self.require_plausible(fresh)
        return back, fresh

    def self_recycle(self):
        """Returning some of a phase to its own isothermal drum changes neither product."""
        here, back, inside = self.here, self.name("s"), self.name("s")
        if not 0 < here.vapor_fraction < 1 or boils_sharply(here, here.T, here.P):
            return
        outlets = self.add("Flash", {"T": here.T}, [self.main], 2)
        drum, side, ratio = self.plant.items[-1], self.rng.randrange(2), self.between(0.2, 200)
        self.plant.items[-1] = drum._replace(
            inlets=[self.main, back], outlets=[inside if s == outlets[side] else s for s in outlets]
        )
        specs = {"fractions": [ratio / (1 + ratio), 1 / (1 + ratio)]}
        item = Item(self.name("Splitter"), "Splitter", specs, [inside], [back, outlets[side]])
        self.plant.items.append(item)
        self.plant.recycles.append(back)
        self.follow(outlets)

    def preheat(self):
        """The cold side of an exchanger whose hot side is further down the line."""
        warm = self.here.at(T=self.here.T + self.rng.uniform(5, 40))
        self.require_plausible(warm, self.here.at(T=warm.T + 45))
        cold, self.main = self.main, self.name("s")
        self.streams[self.main] = warm
        self.exchangers.append((cold, self.main))

    def recover_heat(self, cold, warm):
        before, after = self.streams[cold], self.streams[warm]
        duty = after.enthalpy_flow - before.enthalpy_flow
        T = after.T + self.rng.uniform(5, 40)
        with contextlib.suppress(InputError):
            (self.main,) = self.add("Heater", {"T": T}, [self.main])
            instead = [None, "cold_outlet_T", "cold_outlet_T", "hot_outlet_T", "UA"]
            outlets = [self.name("s"), warm]
            self.main, _ = self.add(
                "HeatExchanger", {"duty": duty}, [self.main, cold], outlets, instead
            )
            return
        self.add("Heater", {"T": after.T}, [cold], [warm])  # The line has too little heat to give.

    # Units on the main line.

    def drum(self):
        loss, drop = self.loss(), self.drop()
        least, most = (self.here.at(T=T).vapor_fraction for T in self.family.T_limits)
        if not (fractions := [share for share in (loss, 1 - loss) if least < share < most]):
            return None
        specs = {"vapor_fraction": self.rng.choice(fractions)} | drop
        if self.rng.random() < 0.25:
            instead = ["T", "T", "T", None, "duty"]
            (self.main,), specs = self.add("Heater", specs, [self.main], 1, instead), {}
        instead = ["T", "T", "T", "T", None, "duty"] if specs else ()
        if self.family.has_two_liquids and self.rng.random() < 0.6:
            if not self.here.vapor_fraction and len(self.here.state.liquids) == 2:
                return self.follow(self.add("Decanter", {"T": self.here.T - 5}, [self.main], 2))
            return self.follow(self.add("ThreePhaseSeparator", specs, [self.main], 3, instead))
        return self.follow(self.add("Flash", specs, [self.main], 2, instead))

    def heater(self):
        specs = {"T": self.here.T + self.rng.uniform(-30, 30)} | self.drop()
        (self.main,) = self.add("Heater", specs, [self.main], 1, [None, None, None, "duty"])

    def machine(self):
        here, P = self.here, self.between(*self.family.P)
        P = min(max(P, here.P / 3), here.P * 3)
        if P < here.P:
            kind = "Expander" if here.vapor_fraction == 1 and self.rng.random() < 0.5 else "Valve"
        elif here.vapor_fraction in (0, 1):
            kind = "Compressor" if here.vapor_fraction else "Pump"
        else:
            return
        is_polytropic = kind == "Compressor" and self.rng.random() < 0.1
        specs = {"P": P} | ({"polytropic_efficiency": 0.8} if is_polytropic else {})
        (self.main,) = self.add(kind, specs, [self.main])

    def bypass(self):
        loss = self.loss()
        self.follow(self.add("Splitter", {"fractions": [1 - loss, loss]}, [self.main], 2))

    def rejoin(self):
        if self.sides:
            side = self.rng.choice(self.sides)
            (self.main,) = self.add("Mixer", {}, [self.main, side])
            self.sides.remove(side)

    def component_splitter(self):
        shares = {name: self.loss() * self.rng.random() ** 3 for name in self.plant.components}
        shares[self.rng.choice(self.plant.components)] = self.rng.choice([0, self.loss(), 0.9])
        self.follow(self.add("ComponentSplitter", {"fractions": shares}, [self.main], 2))

    def filter(self):
        specs = {"efficiency": self.rng.choice([self.loss(), 0.95]), "cake_liquid_fraction": 0.2}
        specs["cake_liquid_fraction"] *= self.here.vapor_fraction < 0.5
        self.follow(self.add("SolidsSeparator", specs, [self.main], 2))

    def reactor(self):
        family, rng = self.family, self.rng
        kinds = {"Conversion": 10, "Equilibrium": 5, "Gibbs": 5, "CSTR": 0.25, "PFR": 0.25}
        (kind,) = rng.choices(list(kinds), list(kinds.values()))
        specs = {"T": rng.uniform(*family.reactor_T)}
        if kind in ("CSTR", "PFR"):  # First order, with a Damköhler number of about `loss`.
            volume = 10 * self.loss() * self.here.at(**specs).volume_flow
            first = family.reaction.split()[0]
            specs |= {"reaction": family.reaction, "k": 0.1, "orders": {first: 1}, "volume": volume}
            (self.main,) = self.add(kind, specs, [self.main])
            return
        if rng.random() < 0.4:
            (self.main,), specs = self.add("Heater", specs, [self.main]), {}
        if kind == "Gibbs":
            specs["inert"] = [name for name in self.plant.components if name in family.optional]
        else:
            specs["reaction"] = family.reaction
        if kind == "Conversion":
            specs["conversion"] = self.loss()
        (self.main,) = self.add(f"{kind}Reactor", specs | self.drop(), [self.main])

    # Columns.

    def shortcut(self):
        if not self.family.distills:
            return
        present = [c for c, z in zip(self.fluid.components, self.here.composition, strict=True)
                   if z > 0.02]  # fmt: skip
        if len(present) > 1:
            first = self.rng.randrange(len(present) - 1)
            light, heavy = sorted(present, key=lambda c: c.Tc)[first : first + 2]
            specs = {"light_key": light.name, "heavy_key": heavy.name, "reflux_factor": 1.3}
            specs |= {"light_key_recovery": 0.98, "heavy_key_recovery": 0.95}
            self.follow(self.add("ShortcutColumn", specs, [self.main], 2))

    def column_specs(self, stages):
        if not self.family.distills:
            raise InputError("These mixtures are not distilled.")
        specs = {"stages": stages, "feed_stages": [stages // 2 + 1], "P_top": self.here.P}
        ratios = {"reflux_ratio": self.between(0.5, 5), "boilup_ratio": self.between(0.5, 5)}
        return specs | ratios | {"condenser": "partial"}

    def column(self):
        self.follow(self.add("Column", self.column_specs(self.rng.randint(5, 15)), [self.main], 2))

    def cascade(self):
        room = 50 - len(self.plant.items) - 3 * len(self.openings)
        stages = min(round(self.between(3, 30)), room)
        specs, name = self.column_specs(stages), self.name("cascade")
        outlets = self.add("Column", specs, [self.main], 2)
        self.plant.items[-1:] = drums_for(specs, name, self.main, outlets)
        self.plant.recycles += [f"{name} L{k}" for k in range(1, stages)]
        self.follow(outlets)


def boils_sharply(stream, T, P):
    """Whether a kelvin either way moves a quarter of it. Nobody would specify that by its T."""
    cooler, warmer = (stream.at(T=T + change, P=P).vapor_fraction for change in (-1, 1))
    return warmer - cooler > 0.25


def drums_for(column, name, feed, outlets):
    """A drum for each stage of a column that has a partial condenser and two ratios."""
    last, boilup = column["stages"], column["boilup_ratio"]
    fractions = {1: 1 / (1 + column["reflux_ratio"]), last: boilup / (1 + boilup)}
    for k in range(1, last + 1):
        inlets = [f"{name} L{k - 1}"] * (k > 1) + [f"{name} V{k + 1}"] * (k < last)
        inlets += [feed] * (k in column["feed_stages"])
        vapor = f"{name} V{k}" if k > 1 else outlets[0]
        liquid = f"{name} L{k}" if k < last else outlets[1]
        specs = {"vapor_fraction": fractions[k]} if k in fractions else {}
        yield Item(f"{name} {k}", "Flash", specs, inlets, [vapor, liquid])
