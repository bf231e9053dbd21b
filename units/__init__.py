"""What equipment does. Every unit works on its own, on streams, without a flowsheet."""

from .base import Infeasible, Report, Unit, spec
from .drums import Decanter, Flash, ThreePhaseSeparator
from .exchanger import HeatExchanger
from .heater import Heater
from .junctions import ComponentSplitter, Mixer, Splitter
from .makeup import Makeup
from .pressure import Compressor, Expander, Pump, Valve
from .stream import Stream

__all__ = [
    "ComponentSplitter",
    "Compressor",
    "Decanter",
    "Expander",
    "Flash",
    "HeatExchanger",
    "Heater",
    "Infeasible",
    "Makeup",
    "Mixer",
    "Pump",
    "Report",
    "Splitter",
    "Stream",
    "ThreePhaseSeparator",
    "Unit",
    "Valve",
    "spec",
]
