"""The models of tests/data/cubic_models.json, as fluids."""

import numpy as np
from references import load

from tieline.thermo import NRTL, UNIFAC, UNIQUAC, Component, Cubic, Fluid, Wilson
from tieline.thermo.constants import R

DATA = load("cubic_models")


def component(name, Tc, Pc, omega):
    return Component.custom(name, Tc=Tc, Pc=Pc, **({} if omega is None else {"omega": omega}))


def activity_model(given, components):
    match given["model"]:
        case "Wilson":  # Its volumes are the covolumes.
            ln_b = np.log([c.Tc / c.Pc for c in components])
            return Wilson(a=ln_b - ln_b[:, None], b=-np.array(given["dlambda_J_mol"]) / R)
        case "NRTL":
            b = np.array(given["dg_J_mol"]) / R
            return NRTL(a=0 * b, b=b, alpha=given["alpha"])
        case "UNIQUAC":
            b = -np.array(given["du_J_mol"]) / R
            return UNIQUAC(a=0 * b, b=b, r=given["r"], q=given["q"])
    return UNIFAC(R=given["R"], Q=given["Q"], counts=given["nu"], a=given["a_K"])


def fluid_of(model, **changes):
    options = model | changes
    rows = [DATA["components"][i] for i in options.pop("components")]
    components = [component(*row[:4]) for row in rows]
    if "activity" in options:
        options["activity"] = activity_model(DATA["activities"][options["activity"]], components)
    return Fluid(components, Cubic(alpha_parameters=[row[4] for row in rows], **options))
