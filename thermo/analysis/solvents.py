"""Rank solvents for separating a pair by extractive distillation or extraction."""

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..components import Component
from ..errors import InputError, TielineWarning
from ..models.activity import ActivityModel, BoundActivity, Wilson
from ..models.activity.binary import Binary
from ..models.contract import LIQUID, evaluate_phase
from ..models.gamma_phi import GammaPhi
from ..models.presets import preset
from ..quantities import TEMPERATURE, Quantity, to_si
from .dilution import DilutionModel, as_component

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = ["selectivity", "capacity", "performance", "relative_volatility", "Tb", "boiling_margin"]
_TYPES = dict.fromkeys(_NUMBERS, "Float64") | {"splits": "boolean", "remarks": "string"}


class _Prediction(NamedTuple):
    """For one key in one solvent."""

    gamma: float
    splits: bool | None
    """None if the model cannot tell."""
    notes: Sequence[str] = ()


def screen_solvents(
    keys: Sequence[str | Component],
    candidates: Iterable[str | Component],
    *,
    T: Quantity,
    model: str | ActivityModel | DilutionModel = "Dortmund",
) -> "pd.DataFrame":
    """A row for each candidate, the most selective first. The second key is to be extracted.

    model: a preset or an activity model, `WeimerPrausnitz` or `PierottiDealDerr`. An activity
        model's own parameters are for the keys and then the candidates, in order.

    A candidate that lacks parameters comes last, with the reason in its remarks.
    """
    import pandas as pd

    kelvin = to_si(T, TEMPERATURE, "T")
    pair = [as_component(key) for key in _listed(keys, "keys")]
    if len(pair) != 2 or pair[0].name == pair[1].name:
        raise InputError(f"keys = {keys!r} is not a pair. Give two, the one to extract second.")
    given = _listed(candidates, "candidates")
    predictor = _Predictor(_activity_of(model, pair), [*pair, *given], kelvin)

    rows: list[dict[str, Any]] = []
    for place, candidate in enumerate(given, start=len(pair)):
        row: dict[str, Any] = {"solvent": getattr(candidate, "name", str(candidate))}
        try:
            solvent = as_component(candidate)
            if solvent.name in (key.name for key in pair):
                raise InputError("It is one of the keys.")
            row |= _boiling(pair, solvent)
            predictions = [predictor.of((key, solvent), (k, place)) for k, key in enumerate(pair)]
            row |= _merits(pair, predictions, kelvin, row.get("boiling_margin"))
        except InputError as error:
            row["remarks"] = str(error)
        rows.append(row)
    rows.sort(key=lambda row: -row.get("selectivity", 0.0))
    table = pd.DataFrame(rows, columns=["solvent", *_TYPES])
    return table.astype(_TYPES).set_index("solvent")


class _Predictor:
    def __init__(
        self, model: ActivityModel | DilutionModel, everything: Sequence[Any], T: float
    ) -> None:
        self._model, self._T = model, T
        self._whole: BoundActivity | None = None
        if isinstance(model, ActivityModel) and _has_own_parameters(model, everything):
            self._whole = model.bind([as_component(one) for one in everything])

    def of(self, pair: tuple[Component, Component], places: tuple[int, int]) -> _Prediction:
        """Of a key in a solvent, which have these places among the keys and candidates."""
        if isinstance(self._model, DilutionModel):
            return _Prediction(self._model.gamma(*pair, T=self._T), None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TielineWarning)  # A missing pair is refused below.
            bound = self._whole or self._model.bind(pair)
        subjects = {f"{first.name}/{second.name}" for first, second in (pair, pair[::-1])}
        values = [
            p.value for p in bound.parameters() if p.subject in subjects and p.name != "alpha"
        ]
        if values and not any(values):
            raise InputError(
                f"{type(self._model).__name__} has no parameters for {pair[0].name} with "
                f"{pair[1].name}. Give them, or choose another model."
            )
        some = np.array(places if self._whole else (0, 1))
        block = bound.block(some)
        ln_gamma = evaluate_phase(block, self._T, 0.0, [0.0, 1.0], LIQUID).ln_phi.item(0)
        if not abs(ln_gamma) < math.log(1e100):
            raise InputError(f"The model gives ln γ = {ln_gamma:.4g}. Check T and its parameters.")
        can_tell = not isinstance(self._model, Wilson)
        splits = Binary(block, self._T).least_stability() < 0 if can_tell else None
        return _Prediction(math.exp(ln_gamma), splits, bound.notes(some))


def _has_own_parameters(model: ActivityModel, everything: Sequence[Any]) -> bool:
    # Only their number and names matter here, and a candidate may be unknown to the databank.
    names = [str(getattr(one, "name", one)) for one in everything]
    return model.has_values_for([Component.custom(name) for name in names]) is not None


def _boiling(keys: Sequence[Component], solvent: Component) -> dict[str, float | None]:
    known = [key.Tb for key in keys if key.Tb]
    margin = solvent.Tb - max(known) if solvent.Tb and len(known) == len(keys) else None
    return {"Tb": solvent.Tb, "boiling_margin": margin}


def _merits(
    keys: Sequence[Component], found: Sequence[_Prediction], T: float, margin: float | None
) -> dict[str, Any]:
    selectivity = found[0].gamma / found[1].gamma
    pressures = [float(key.psat(T)) for key in keys if key.psat and (key.Tc or math.inf) > T]
    splitting = [key.name for key, one in zip(keys, found, strict=True) if one.splits]
    remarks = [f"It forms two liquids with {' and '.join(splitting)}."] if splitting else []
    if margin is not None and margin <= 0:
        remarks.append("It does not boil above both keys.")
    has_pressures = len(pressures) == len(keys) and pressures[1] > 0
    return {
        "selectivity": selectivity,
        "capacity": 1 / found[1].gamma,
        "performance": selectivity / found[1].gamma,
        "relative_volatility": selectivity * pressures[0] / pressures[1] if has_pressures else None,
        "splits": None if found[0].splits is None else bool(splitting),
        "remarks": " ".join([*remarks, *found[0].notes, *found[1].notes]),
    }


def _activity_of(model: Any, keys: Sequence[Component]) -> ActivityModel | DilutionModel:
    found = preset(model, keys) if isinstance(model, str) else model
    found = found.activity if isinstance(found, GammaPhi) else found
    if not isinstance(found, ActivityModel | DilutionModel):
        raise InputError(
            f'model = {model!r} is not an activity model. Give one such as "Dortmund", "NRTL", '
            "UNIFAC(table=...), WeimerPrausnitz(...) or PierottiDealDerr(...)."
        )
    return found


def _listed(given: Any, what: str) -> list[Any]:
    if isinstance(given, str | set) or not isinstance(given, Iterable):
        raise InputError(
            f"{what} = {given!r} is not a list of components. Give their names in one."
        )
    return list(given)
