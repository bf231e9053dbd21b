from .audit import Audit as Audit
from .flowsheet import Flowsheet as Flowsheet
from .result import Result as Result
from .studies.local import sensitivities as sensitivities
from .studies.optimization import Optimum as Optimum
from .studies.optimization import optimize as optimize
