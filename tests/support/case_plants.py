"""Flowsheets that between them hold all that a case file can."""

import math

import numpy as np
import pandas as pd
from scipy import stats
from small_plants import chilled_recycle

from tieline import thermo as t
from tieline import units as u
from tieline.flowsheet import Flowsheet
from tieline.thermo import Component, Fluid
from tieline.thermo.components.correlations import AmbroseWalton, ChemSep16
from tieline.thermo.models.adjustment import with_parameters
from tieline.thermo.models.traced import Traced

FITTED = "fitted to 12 points of vle.csv"
PAIR, BACK = ("ethanol", "water"), ("water", "ethanol")


def side_by_side(fluid, rows):
    """Each row is a unit, the keywords of each of its feeds, and its number of outlets."""
    fs = Flowsheet(fluid)
    for place, (unit, feeds, outlets, *own) in enumerate(rows, 1):
        name = f"U{place}"
        inlets = [f"{name} in {k}" for k in range(1, len(feeds) + unit.draws_feed + 1)]
        for inlet, feed in zip(inlets, feeds, strict=False):
            fs.feed(inlet, **feed)
        products = [f"{name} out {k}" for k in range(1, outlets + 1)]
        fs.add(name, unit, inlets, products, fluid=own[0] if own else None)
    return fs


def equipment():
    fluid = Fluid(["methane", "n-butane", "n-hexane", "water", "sand"])
    gas = {"T": "60 degC", "P": "20 bar", "flow": "1 t/h", "composition": [0.95, 0.05, 0, 0, 0]}
    oil = {"T": 300.0, "P": 6e5, "flow": 10.0, "mass_composition": {"nC4": 0.4, "nC6": 0.6}}
    wet = {"T": "25 degC", "P": "3 bar", "flows": {"C1": 1, "nC6": "1 kg/s", "water": 5.0}}
    liquids = wet | {"flows": {"nC6": 4.0, "water": 5.0}}
    slurry = wet | {"flows": {"water": "9 kg/s", "sand": "1 kg/s"}}
    boiling = {"P": "2 bar", "vapor_fraction": 0.5, "flows": {"nC4": 1.0, "nC6": 1.0}}
    by_H = {"P": "1 bar", "H": "-74 kJ/mol", "flows": {"C1": 1.0}}
    by_S = {"P": "1 bar", "S": fluid.flash([1, 0, 0, 0, 0], T=350.0, P=1e5).S, "flows": {"C1": 1.0}}
    keys = {"light_key": "nC4", "heavy_key": "nC6"}
    keys |= {"light_key_recovery": 0.99, "heavy_key_recovery": 0.98}
    fresh = {"T": "20 degC", "P": "6 bar"}
    entrained = {"heavy_in_light": 0.01, "light_in_heavy": 0.02}
    drops = {"hot_pressure_drop": "0.5 bar", "cold_pressure_drop": "5 psi"}
    rows = [
        (u.Mixer(P="0.9 bar"), [by_H, by_S], 1),
        (u.Splitter(fractions=[0.7, 0.2, 0.1]), [gas], 3),
        (u.ComponentSplitter(fractions={"water": 0.99}, T="30 degC", P="2 bar"), [wet], 2),
        (u.Heater(T="100 degF", P="150 psig"), [gas], 1),
        (u.Heater(duty="10 kW", pressure_drop="0.1 bar"), [gas], 1),
        (u.Flash(vapor_fraction=0.25), [boiling], 2),
        (u.ThreePhaseSeparator(liquid_in_vapor=0.001, vapor_in_light=0.002, **entrained), [wet], 3),
        (u.Decanter(**entrained), [liquids], 2),
        (u.SolidsSeparator(efficiency=0.98, cake_liquid_fraction=0.2), [slurry], 2),
        (u.Valve(P="5 barg"), [gas], 1),
        (u.Valve(pressure_drop="2 bar"), [gas], 1),
        (u.Pump(pressure_rise="5 bar", efficiency=0.6), [oil], 1),
        (u.Compressor(P="40 bar", isentropic_efficiency=0.78), [gas], 1),
        (u.Expander(pressure_ratio=0.5, polytropic_efficiency=0.8), [gas], 1),
        (u.HeatExchanger(hot_outlet_T="50 degC", **drops), [gas, oil], 2),
        (u.HeatExchanger(cold_outlet_T="30 degC"), [gas, oil], 2),
        (u.HeatExchanger(duty="5 kW"), [gas, oil], 2),
        (u.HeatExchanger(UA="0.2 kW/K"), [gas, oil], 2),
        (u.HeatExchanger(minimum_approach="10 K"), [gas, oil], 2),
        (u.Makeup(component="nC6", flow="5 t/h", **fresh), [oil], 1),
        (u.Makeup(flow=20.0, composition={"nC6": 1.0}, bleed=True, **fresh), [oil], 2),
        (u.Makeup(flow=20.0, mass_composition=np.array([0, 0.5, 0.5, 0, 0]), **fresh), [oil], 1),
        (u.ShortcutColumn(reflux_factor=1.3, P_top="5 bar", P_bottom="5.5 bar", **keys), [oil], 2),
        (u.ShortcutColumn(reflux_ratio=2, condenser="partial", **keys), [oil], 2),
        (u.ShortcutColumn(stages=12, **keys), [oil], 2),
    ]
    return side_by_side(fluid, rows)


def reactors():
    feed = {"T": "400 K", "P": "3 bar", "flows": {"n-butane": "150 kmol/h", "N2": 1.0}}
    one, back = "n-butane -> isobutane", "isobutane -> n-butane"
    law = {"reactions": [one, back], "k": ["30 1/h", 0.001], "T_reference": ["360 K", None]}
    law |= {"activation_energy": ["65 kJ/mol", None], "orders": [None, {"isobutane": 1}]}
    pressures = {"reaction": one, "k": 1e-6, "basis": "partial_pressure", "phase": "vapor"}
    rows = [
        (u.ConversionReactor(reaction=one, conversion=0.4, key="n-butane"), [feed], 1),
        (
            u.ConversionReactor(reactions=[one, back], conversions=[0.5, 0.1], series=True),
            [feed],
            1,
        ),
        (u.PFR(volume="2 m3", T="400 K", **law), [feed], 1),
        (u.CSTR(volume=2.0, UA="1 kW/K", coolant_T=390.0, ignited=True, **pressures), [feed], 1),
        (u.GibbsReactor(T="400 K", inert=["N2"], approach="-10 K"), [feed], 1),
        (u.EquilibriumReactor(reaction="n-butane = isobutane"), [feed], 1),
    ]
    return side_by_side(Fluid(["n-butane", "isobutane", "N2"]), rows)


def columns():
    feed = {"P": "8 bar", "vapor_fraction": 0, "flows": [10.0, 10.0, 10.0]}
    gas = {"T": "60 degC", "P": "8 bar", "flows": [10.0, 1.0, 0]}
    oil = {"T": "30 degC", "P": "8 bar", "flows": [0, 0, 10.0]}
    draws = {"vapor_draws": {7: "1 mol/s"}, "liquid_draws": {3: "200 kg/h"}}
    pressures = {"P_top": "7.5 bar", "stage_P": {2: "7.8 bar"}, "P_bottom": "8 bar"}
    top, ends = {"P_top": "8 bar"}, {"condenser": None, "reboiler": False}
    purities = {"distillate_purity": {"C3": 0.8}, "bottoms_purity": {("nC4", "nC5"): "95 %"}}

    def column(outlets=2, **specifications):
        return u.Column(stages=8, feed_stages=[4], **top | specifications), [feed], outlets

    rows = [
        column(
            4, reflux_ratio=3, distillate_rate="1.5 t/h", subcooling="5 K", **draws, **pressures
        ),
        column(reflux_rate=25.0, bottoms_rate="72 kmol/h", condenser="partial", efficiency=0.8),
        column(boilup_ratio=2, distillate_to_feed=0.33, stage_duties={5: "20 kW"}),
        column(condenser_duty="-0.5 MW", bottoms_to_feed=0.67, efficiency={3: 0.7}),
        column(reboiler_duty="0.6 MW", stage_T={6: "70 degC"}, condenser_T="10 degC"),
        column(purity_basis="mass", **purities),
        column(distillate_recovery={"propane": 0.9}, bottoms_recovery={"n-butane": 0.85}),
        (u.Column(stages=4, feed_stages=[1, 4], **top, **ends), [oil, gas], 2),
    ]
    return side_by_side(Fluid(["propane", "n-butane", "n-pentane"]), rows)


def two_liquids():
    wet = {"T": "80 degC", "P": "1 atm", "flows": {"toluene": 10.0, "water": 0.5}}
    layers = {"condenser": "decanter", "light_reflux_fraction": 1, "heavy_reflux_fraction": 0}
    feed = {"T": "25 degC", "P": "1 atm", "flows": {"water": 9.0, "acetone": 1.0}}
    solvent = feed | {"flows": {"toluene": 3.0}}
    rows = [
        (u.Column(stages=4, feed_stages=2, P_top="1 atm", boilup_ratio=0.3, **layers), [wet], 2),
        (u.Extractor(stages=3, T="25 degC", P="1 atm"), [feed, solvent], 2),
    ]
    return side_by_side(Fluid(["water", "acetone", "toluene"], "NRTL"), rows)


def with_each_model(names, models, feed, T):
    """A drum for each model. The first is the flowsheet's."""
    main, *others = (m if isinstance(m, Fluid) else Fluid(names, m) for m in models)
    rows = [(u.Flash(T=T), [feed], 2, fluid) for fluid in [None, *others]]
    return side_by_side(main, rows)


def equations_of_state():
    names, pair = ["methane", "n-butane"], ("methane", "n-butane")
    butane = t.SGMParameters(a_c=1.52, b_c=9.8e-5, alpha=0.6, beta=Traced(math.inf, FITTED), Tc=425)
    terms = {"kij_linear": {pair: 1e-5}, "kij_inverse": {pair: 2.0}, "lij": {pair: 0.01}}
    changes = {("kij", "C1/nC4"): Traced(0.021, FITTED), ("omega", "C1"): Traced(0.012, FITTED)}
    models = [
        with_parameters(Fluid(names), changes),
        "SRK",
        t.Cubic("PR", kij=np.array([[0, 0.02], [0.02, 0]]), volume_translation=True, **terms),
        t.Cubic("SRK", alpha="mathias", alpha_parameters=[None, [0.01]], supercritical="soave"),
        t.Cubic("PT", zeta={"methane": 0.324}),
        t.Cubic("SRK", fit_alpha=["n-butane"], kij="databank"),
        with_parameters(Fluid(names, "PRSV"), {("kappa1", "nC4"): Traced(0.03, FITTED)}),
        t.BWR(kij={pair: np.float64(0.03)}),
        t.SGM(parameters={"methane": "critical", "n-butane": butane}, kij="databank"),
        t.ChaoSeader(),
    ]
    feed = {"T": "20 degC", "P": "20 bar", "flows": [1.0, 1.0]}
    return with_each_model(names, models, feed, "10 degC")


def activity_models():
    names, b = list(PAIR), [[0, -29.2], [624.9, 0]]
    groups = {"R": [2.1, 0.92], "Q": [1.97, 1.4], "counts": [[1, 0], [0, 1]]}
    terms = {
        term: {("CH2", "OH"): first, ("OH", "CH2"): second}
        for term, first, second in [("a", 986.5, 156.4), ("b", 0.01, 0.0), ("c", 0.0, 1e-5)]
    }
    estimated = Traced(-29.2, "estimated from UNIFAC", "estimated")
    named = t.NRTL(b={PAIR: estimated, BACK: 624.9}, alpha={PAIR: 0.29})
    models = [
        with_parameters(Fluid(names, "NRTL"), {("b", "ethanol/water"): Traced(-30.5, FITTED)}),
        t.GammaPhi(named, vapor="virial", poynting=True, excess_enthalpy=False, henry=False),
        t.GammaPhi(None, vapor=t.Cubic("PR")),
        t.GammaPhi(t.Wilson(a=[[0, -1.1], [1.1, 0]], b=[[0, -190], [-480, 0]])),
        t.GammaPhi(t.UNIQUAC(b=[[0, -87.5], [-55.3, 0]], r=[2.11, 0.92], q=[1.97, 1.4])),
        t.GammaPhi(t.UNIFAC(a=[[0, 87.5], [55.3, 0]], **groups)),
        t.GammaPhi(t.UNIFAC(table="original", **terms)),
        t.GammaPhi(t.Margules(a=[[0, 1.6], [0.8, 0]], b=[[0, 5], [5, 0]])),
        t.GammaPhi(t.VanLaar(a=[[0, 1.7], [0.9, 0]])),
        t.Cubic("PR", mixing="MHV1", activity=t.NRTL(b=b, alpha=0.3)),
    ]
    feed = {"T": "20 degC", "P": "1 atm", "flows": [1.0, 3.0]}
    return with_each_model(names, models, feed, "88 degC")


def own_components():
    solvent = Component.custom(
        "solvent A",
        formula="C7H16",
        Tc="540.2 K",
        Pc="27.4 bar",
        Vc="428 cm3/mol",
        omega=0.35,
        Tb="98.4 degC",
        Tm=182.6,
        Hf="-187.8 kJ/mol",
        Gf="8.2 kJ/mol",
        dipole_moment="0.1 debye",
        solubility_parameter=15200.0,
        cp=[-5.146, 0.6762, -3.651e-4, 7.658e-8],
        psat=t.Antoine(9.02, 1263.9, -56.7, T_min=270.0, T_max=400.0),
        hvap=t.Dippr106(540.2, 5.0e4, 0.39, 0.01, -0.01, 0.001),
        liquid_density=t.Dippr105(612.6, 0.262, 540.2, 0.281),
        liquid_viscosity=t.Dippr101(-9.46, 877.1, -0.234, 1.4e22, -10.0),
        vapor_viscosity=t.Dippr102(6.7e-8, 0.828, 85.8, 1.0),
        liquid_conductivity=t.Dippr100(0.215, -3e-4, 1e-9, 1e-12, 1e-15),
        vapor_conductivity=ChemSep16(1e-4, -900.0, -1.5, 1e-4, 1e-8),
        surface_tension=t.Dippr106(540.2, 0.054, 1.25),
    )
    psat = AmbroseWalton(568.7, 2.49e6, 0.4)
    copied = Component.custom("B", Tc=568.7, Pc=2.49e6, omega=0.4, molar_mass=0.114, psat=psat,
                              cp=Component("argon").cp)  # fmt: skip
    listed = [
        Component("N2", omega=0.04),
        solvent,
        copied,
        Component.pseudo("cut 1", specific_gravity=0.8, Tb="200 degC"),
        Component.pseudo("cut 2", specific_gravity=0.85, molar_mass="230 g/mol"),
        Component("sand", density="2650 kg/m3"),
        Component.custom("ash", phase="solid", molar_mass=0.06, cp=[45.0], S0=40.0),
    ]
    changes = {("Tb", "cut 1"): 475.0, ("Tc", "cut 2"): Traced(760.0, FITTED)}
    fluid = with_parameters(Fluid(listed, t.Cubic("PR")), changes | {("Tm", "solvent A"): 183.0})
    henry = {("N2", c.name): 7e7 for c in listed[2:5]} | {("N2", "solvent A"): t.Dippr101(18, 10)}
    models = [fluid, Fluid(fluid.components, t.GammaPhi(None, henry=henry))]
    feed = {"T": "40 degC", "P": "2 bar", "flows": [1.0] * 5 + [0.1, 0.1]}
    return with_each_model(None, models, feed, "90 degC")


def closed_loop():
    fs = Flowsheet(Fluid(["propane", "n-butane"]))
    fs.circulate("liquid", flow="10 t/h", composition={"propane": 0.9, "n-butane": 0.1})
    fs.add("valve", u.Valve(P="2 bar"), "liquid", "cold")
    fs.add("chiller", u.Heater(vapor_fraction=1), "cold", "suction")
    fs.add("K1", u.Compressor(P="14 bar"), "suction", "hot")
    fs.add("liquid", u.Heater(vapor_fraction=0), "hot", "liquid")
    return fs


def specs_and_studies():
    fs = chilled_recycle()
    fs.add("H1", u.Heater(T="20 degC"), "sales", "warm")
    fs.add("H2", u.Heater(T="20 degC"), "ngl", "product")
    fs.link("follow", set="H1.T", to="gas.T", factor=0.99, offset="-5 K")
    fs.adjust("heat", vary="follow.factor", bounds=(0.9, 1.2), output="warm.T", target="35 degC")
    fs.link("same", set="H2.T", to="warm.T")

    bounds, cold = {"V1.T": ("-30 degC", "-10 degC")}, (stats.norm(-20, 2), "degC")
    drawn = {"V1.T": cold, "gas.P": (38e5, 42e5), "S1.fractions[0]": stats.triang(0.5, 0.2, 0.2)}
    grid = {"V1.T": "-30:-10:2 degC", "gas.P": np.array([38e5, 42e5])}
    seasons = pd.DataFrame({"gas.T [degC]": [5, 35], "gas.flow": ["30 kmol/h", 9.5]})
    estimates = {"recycle": {"T": "-20 degC", "flows": [0.1, 0.5, 0.4, 0]}}
    solving = {"method": "wegstein", "tolerance": 1e-9, "max_passes": 99, "tears": ["recycle"]}
    options = {"cold_start": True, "solve_options": solving | {"estimates": estimates}}
    indices = {"distributions": {"V1.T": cold}, "outputs": "ngl.flow", "seed": 3}
    fs.add_study("grid", "sweep", cases=grid, outputs={"yield": "ngl.flow"}, **options)
    fs.add_study(
        "seasons", "sweep", cases=seasons.set_axis(["winter", "summer"]), outputs="V1.duty"
    )
    fs.add_study("swing", "swings", bounds=bounds, outputs=["ngl.flow"], timeout="10 min")
    fs.add_study("risk", "monte_carlo", distributions=drawn, outputs="ngl.flow", samples=4,
                 method="random", seed=1)  # fmt: skip
    fs.add_study("screen", "morris", trajectories=3, confidence=0.9, **indices)
    fs.add_study("shares", "sobol", samples=4, failures="drop", **indices)
    fs.add_study("slopes", "sensitivities", inputs=["V1.T"], outputs=["ngl.flow"])
    limit = {"V1.duty": ("-60 kW", None)}
    fs.add_study("most", "optimize", bounds=bounds, maximize="ngl.flow", constraints=limit)
    fs.add_study("least", "optimize", bounds=bounds, minimize="ngl.flow")
    return fs


PLANTS = {
    build.__name__: build
    for build in [
        equipment,
        reactors,
        columns,
        two_liquids,
        equations_of_state,
        activity_models,
        own_components,
        closed_loop,
        specs_and_studies,
    ]
}
