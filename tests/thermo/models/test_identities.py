"""One suite of thermodynamic identities for every model. To cover a new model, add a line."""

import functools

import numpy as np
import pytest

from tieline.thermo import (
    BWR,
    NRTL,
    UNIFAC,
    UNIQUAC,
    ChaoSeader,
    Cubic,
    Fluid,
    GammaPhi,
    Margules,
    VanLaar,
    Wilson,
)
from tieline.thermo.models.contract import LIQUID, VAPOR
from tieline.thermo.models.presets import PRESETS

R = 8.31446261815324
OIL = ("n-pentane", "benzene", "methane")
POLAR = ("acetone", "methanol", "water")
PAIR = ("n-pentane", "methane")
TWO_CONSTANTS = {"a": [[0, 0.4], [0.7, 0]], "b": [[0, 90], [30, 0]]}

ALPHAS = {
    "SRK": ["graboski_daubert", "mathias", "schwartzentruber_renon"],
    "PR": ["peng_robinson_1978", "gasem", "twu_generalized", "stryjek_vera", "twu", "heyen"],
}
MODELS = {
    **{name: (name, OIL if name in ("PR", "SRK", "PRSV", "SGM") else POLAR) for name in PRESETS},
    **{f"cubic {name}": (Cubic(name), OIL) for name in ("VDW", "RK", "TST", "PT", "SW")},
    **{a: (Cubic(name, alpha=a), OIL) for name, alphas in ALPHAS.items() for a in alphas},
    **{
        name: (Cubic("TST", alpha="mathias_copeman", supercritical=name), OIL)
        for name in ("boston_mathias", "androulakis")
    },
    "kij(T) and lij": (
        Cubic("PR", kij_linear={PAIR: 1e-4}, kij_inverse={PAIR: 5.0}, lij={PAIR: 0.03}),
        OIL,
    ),
    **{
        f"{rule} with {type(activity).__name__}": (
            Cubic("PR", mixing=rule, activity=activity),
            POLAR,
        )
        for rule in ("HV", "MHV1", "PSRK", "LCVM", "HVOS", "CHV", "WS")
        for activity in (NRTL(), Wilson(), UNIQUAC(), UNIFAC())
    },
    "Margules": (GammaPhi(Margules(**TWO_CONSTANTS)), POLAR[:2]),
    "van Laar": (GammaPhi(VanLaar(**TWO_CONSTANTS)), POLAR[:2]),
    "liquid-liquid UNIFAC": (GammaPhi(UNIFAC(table="lle")), POLAR),
    "dimers": ("NRTL", ("acetic acid", "water", "propionic acid")),
    "virial vapor": (GammaPhi(NRTL(), vapor="virial", poynting=True), POLAR),
    "cubic vapor": (GammaPhi(UNIQUAC(), vapor="PR", poynting=True), POLAR),
    "Henry": ("NRTL", ("methanol", "water", "nitrogen")),
    "BWR": (BWR(), OIL),
    "Chao-Seader": (ChaoSeader(), OIL),
}


def is_gamma_phi(name):
    return isinstance(fluid_of(name).model, GammaPhi)


EXEMPTIONS = {
    "volume": lambda name: (
        (name == "Chao-Seader" and "The liquid's volume is a separate correlation.")
        or (
            is_gamma_phi(name)
            and not fluid_of(name).model.poynting
            and "Without the Poynting term, a liquid's fugacity does not depend on pressure."
        )
    ),
    "clapeyron": lambda name: (
        (name == "Chao-Seader" and "The liquid's volume is a separate correlation.")
        or (is_gamma_phi(name) and "The heat of vaporization is a separate correlation.")
    ),
    "order": lambda name: (
        name in ("Margules", "van Laar") and "Their parameters are given by position."
    ),
}

# T, P and root: a cold and a compressed liquid, a vapor, and a hot gas.
STATES = [(280, 1e6, LIQUID), (360, 8e6, LIQUID), (400, 1e5, VAPOR), (700, 1e6, VAPOR)]
STEP = 1e-5


@functools.cache
def fluid_of(name):
    model, components = MODELS[name]
    return Fluid(components, model)


def feed_of(fluid):
    z = np.array([0.55, 0.42, 0.03][: len(fluid.components)])
    return z / z.sum()


def unless_exempt(check, name):
    if reason := EXEMPTIONS[check](name):
        pytest.skip(reason)


def slope(function):
    return (function(STEP) - function(-STEP)) / (2 * STEP)


@pytest.fixture(params=MODELS)
def name(request):
    return request.param


@pytest.mark.parametrize(("T", "P", "root"), STATES)
def test_derivatives_match_differences_and_obey_gibbs_duhem(name, T, P, root):
    evaluate, x = fluid_of(name)._solver.evaluate, feed_of(fluid_of(name))
    found = evaluate(T, P, x, root)
    close = functools.partial(pytest.approx, rel=1e-5, abs=1e-6)
    assert found.by_ln_T == close(slope(lambda h: evaluate(T * np.exp(h), P, x, root).ln_phi))
    assert found.by_ln_P == close(slope(lambda h: evaluate(T, P * np.exp(h), x, root).ln_phi))
    for j, pure in enumerate(np.eye(len(x))):
        added = slope(lambda h, pure=pure: evaluate(T, P, (x + h * pure) / (1 + h), root).ln_phi)
        assert found.by_n[:, j] == close(added)
        assert x @ added == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(("T", "P", "root"), STATES)
def test_volume_is_the_pressure_derivative_of_gibbs_energy(name, T, P, root):
    if root == LIQUID:
        unless_exempt("volume", name)
    x = feed_of(fluid_of(name))
    found = fluid_of(name)._solver.evaluate(T, P, x, root)
    assert P * found.volume / (R * T) == pytest.approx(1 + x @ found.by_ln_P, rel=1e-8)


def test_clapeyron(name):
    unless_exempt("clapeyron", name)
    fluid, T = fluid_of(name), 350.0
    pure = np.eye(len(fluid.components))[0]
    point = fluid.bubble_point(pure, T=T)
    rise = slope(lambda h: fluid.bubble_point(pure, T=T * (1 + h)).P) / T
    expected = (point.vapor.H - point.liquid.H) / (T * (point.vapor.V - point.liquid.V))
    assert rise == pytest.approx(expected, rel=1e-5)


def test_a_thin_gas_is_ideal(name):
    fluid, T = fluid_of(name), 400.0
    z = feed_of(fluid)
    (gas,) = fluid.flash(z, T=T, P="0.001 Pa").phases
    assert gas.kind == "vapor"
    assert [gas.Z, *gas.fugacity_coefficients] == pytest.approx([1] * (1 + len(z)), abs=1e-6)
    assert gas.Cp == pytest.approx(z @ [c.cp(T) for c in fluid.components], rel=1e-6)


def test_a_nearly_pure_mixture_is_the_pure_fluid(name):
    fluid = fluid_of(name)
    n = len(fluid.components)
    pure, nearly = (
        fluid.flash([1 - (n - 1) * e, *[e] * (n - 1)], T=290.0, P=1e6) for e in (0, 1e-10)
    )
    assert pytest.approx((pure.H, pure.S, pure.V), rel=1e-7) == (nearly.H, nearly.S, nearly.V)
    assert nearly.phases[0].ln_phi == pytest.approx(pure.phases[0].ln_phi, abs=1e-7)


def test_the_order_of_components_makes_no_difference(name):
    unless_exempt("order", name)
    (model, components), fluid = MODELS[name], fluid_of(name)
    z = feed_of(fluid)
    forward = fluid.flash(z, P=2e5, vapor_fraction=0.4)
    backward = Fluid(components[::-1], model).flash(z[::-1], P=2e5, H=forward.H)
    assert pytest.approx((forward.T, forward.S), rel=1e-6) == (backward.T, backward.S)
    assert backward.vapor.x[::-1] == pytest.approx(forward.vapor.x, rel=1e-5)


def test_every_parameter_is_described_with_its_origin(name):
    fluid = fluid_of(name)
    table = fluid.describe()
    assert {*fluid.names} <= set(table["subject"])
    assert table["origin"].str.len().min() > 0
