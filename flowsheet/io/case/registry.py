"""Every type that a case file may name. The names are part of the format, and never change."""

from collections.abc import Mapping

from .... import units
from ....thermo.components import correlations
from ....thermo.models import activity
from ....thermo.models.chao_seader import ChaoSeader
from ....thermo.models.cubic import Cubic
from ....thermo.models.gamma_phi import GammaPhi
from ....thermo.models.helmholtz.bwr import BWR
from ....thermo.models.helmholtz.sgm import SGM
from ....thermo.models.helmholtz.sgm_fits import SGMParameters

UNITS: Mapping[str, type] = {
    "CSTR": units.CSTR,
    "Column": units.Column,
    "ComponentSplitter": units.ComponentSplitter,
    "Compressor": units.Compressor,
    "ConversionReactor": units.ConversionReactor,
    "Decanter": units.Decanter,
    "EquilibriumReactor": units.EquilibriumReactor,
    "Expander": units.Expander,
    "Extractor": units.Extractor,
    "Flash": units.Flash,
    "GibbsReactor": units.GibbsReactor,
    "HeatExchanger": units.HeatExchanger,
    "Heater": units.Heater,
    "Makeup": units.Makeup,
    "Mixer": units.Mixer,
    "PFR": units.PFR,
    "Pump": units.Pump,
    "ShortcutColumn": units.ShortcutColumn,
    "SolidsSeparator": units.SolidsSeparator,
    "Splitter": units.Splitter,
    "ThreePhaseSeparator": units.ThreePhaseSeparator,
    "Valve": units.Valve,
}

CORRELATIONS: Mapping[str, type] = {
    "Antoine": correlations.Antoine,
    "Dippr100": correlations.Dippr100,
    "Dippr101": correlations.Dippr101,
    "Dippr102": correlations.Dippr102,
    "Dippr105": correlations.Dippr105,
    "Dippr106": correlations.Dippr106,
    # A user may take these from one of the databank's components.
    "AmbroseWalton": correlations.AmbroseWalton,
    "ChemSep16": correlations.ChemSep16,
}

MODELS: Mapping[str, type] = {
    "BWR": BWR,
    "ChaoSeader": ChaoSeader,
    "Cubic": Cubic,
    "GammaPhi": GammaPhi,
    "SGM": SGM,
}

MODEL_PARTS: Mapping[str, type] = {
    "Cubic": Cubic,
    "Margules": activity.Margules,
    "NRTL": activity.NRTL,
    "SGMParameters": SGMParameters,
    "UNIFAC": activity.UNIFAC,
    "UNIQUAC": activity.UNIQUAC,
    "VanLaar": activity.VanLaar,
    "Wilson": activity.Wilson,
    **CORRELATIONS,
}
