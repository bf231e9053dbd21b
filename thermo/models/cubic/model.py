"""The `Cubic` model: what may be combined, and how the parts are bound to components."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from ...compiled import Vector
from ...components import Component, find_component
from ...constants import R
from ...errors import InputError, suggest
from ..activity.base import ActivityModel
from ..contract import BoundModel, Indices, Model, Parameter
from ..dimers import association_notes
from . import advice, blocks
from .alphas import ALPHAS, EXTRAPOLATIONS, FOR_ANY_EQUATION, fitted_form
from .equations import EQUATIONS, Constants
from .kij import FAMILIES, UNITS, Kij, Pairs, frozen_kij
from .pure import Choice, bound_pure
from .pure_fits import WILSON_SLOPE
from .rows import Rows, frozen_rows, rows_for
from .van_der_waals import KijTerms

_KIJ_TERMS = ("kij", "kij_linear", "kij_inverse")
_ZETA_RANGE = (0.2, 0.375)


class _Rule(NamedTuple):
    pairs: tuple[str, ...] = ()
    """The binary parameters that it takes."""
    k: float = 1.0
    """v/b of the liquid that is matched to the activity model."""
    delta: float = 1.0
    """The share of Huron and Vidal's own rule in a blend."""

    def weights(self, constants: Constants) -> tuple[float, float]:
        """c_f and c_g of `huron_vidal`."""
        c_f = (1 - self.delta) / constants.C(self.k)
        return c_f, self.delta / constants.C(1) + c_f


RULES = {
    "VDW": _Rule((*_KIJ_TERMS, "lij")),
    "HV": _Rule(k=1, delta=1),
    "MHV1": _Rule(k=1.235, delta=0),
    "PSRK": _Rule(k=1.1, delta=0),
    "LCVM": _Rule(k=1.235, delta=0.36),
    "HVOS": _Rule(k=1, delta=0),
    "CHV": _Rule(k=1, delta=0.36),
    "WS": _Rule(_KIJ_TERMS, k=1, delta=1),
}


@dataclass(frozen=True)
class Cubic(Model):
    """A cubic equation of state, composed from parts. It uses only what is asked for.

    equation: "VDW", "RK", "SRK", "PR", "TST", "PT" (Patel-Teja) or "SW" (Schmidt-Wenzel).
    alpha: the alpha function, such as "twu" or "mathias_copeman". By default, the equation's own.
    alpha_parameters: a row for each component, or a dict by name. Where there is none, the
        parameters are fitted to the component's vapor pressure.
    supercritical: what alpha is above Tc: "boston_mathias", "androulakis" or "soave". Left out, a
        given formula continues, and a fitted one takes "soave".
    mixing: "VDW"; or, with an `activity`, "HV", "MHV1", "PSRK", "LCVM", "HVOS", "CHV" or "WS".
    kij: for "VDW" and "WS". A symmetric matrix; "databank"; or a mapping from pairs of names to
        values, with the databank's for the other pairs. Left out, all are zero and the audit says
        so. The databank's are for PR and SRK with "VDW".
    kij_linear, kij_inverse: make it kij + kij_linear T + kij_inverse/T. A matrix or a mapping.
    lij: for "VDW", the like parameter of the covolume. A matrix or a mapping.
    zeta: for "PT", the critical compressibility of each component, or a dict by name.
    volume_translation: shift each component's volume to match its liquid density. It changes
        volumes and enthalpies, and no equilibrium.
    fit_alpha: components whose generalized alpha gives way to one fitted to their vapor pressure.
        A dict by name holds the parameters that such a fit gave, or None to make it.
    """

    equation: str
    _: KW_ONLY
    alpha: str | None = None
    alpha_parameters: Rows = None
    supercritical: str | None = None
    mixing: str = "VDW"
    activity: ActivityModel | None = None
    kij: Kij = None
    kij_linear: Kij = None
    kij_inverse: Kij = None
    lij: Kij = None
    zeta: Rows = None
    volume_translation: bool = False
    fit_alpha: Sequence[str] | Mapping[str, Any] = ()

    def __post_init__(self) -> None:
        _check_name(self.equation, EQUATIONS, "There is no cubic named")
        alphas = (*EQUATIONS[self.equation].alphas, *FOR_ANY_EQUATION)
        alpha = alphas[0] if self.alpha is None else self.alpha
        _check_name(alpha, alphas, f"{self.equation} has no alpha function")
        if self.supercritical is not None:
            _check_name(self.supercritical, EXTRAPOLATIONS, "There is no supercritical form")
        _check_name(self.mixing, RULES, "There is no mixing rule")
        if self.zeta is not None and self.equation != "PT":
            raise InputError(f"zeta is a parameter of PT, not of {self.equation}. Leave it out.")
        if not isinstance(self.volume_translation, bool | np.bool_):
            raise InputError(
                f"volume_translation = {self.volume_translation!r}. Give True or False."
            )
        vars(self).update(
            {name: frozen_kij(getattr(self, name), name) for name in UNITS},
            alpha=alpha,
            alpha_parameters=frozen_rows(
                self.alpha_parameters, f"alpha_parameters of {alpha!r}", ALPHAS[alpha].parameters
            ),
            zeta=frozen_rows(self.zeta, "zeta", ["zeta"]),
            fit_alpha=_frozen_fits(self.fit_alpha, alpha),
        )
        self._check_mixing()

    def bind(self, components: Sequence[Component]) -> BoundModel:
        bound = list(map(bound_pure, components, self._choices(components)))
        pures, rule = [one.pure for one in bound], RULES[self.mixing]
        pairs = {
            name: Pairs(getattr(self, name), name, components, self._family * (name == "kij"))
            for name in UNITS
        }
        activity = self.activity.bind(components) if self.activity else None
        used = [name for name in rule.pairs if getattr(self, name)]
        if rule.pairs and not set(used) & set(_KIJ_TERMS):
            used.insert(0, "kij")  # Its zeros must be reported.

        def block(some: Indices) -> Vector:
            chosen, square = [pures[i] for i in some], np.ix_(some, some)
            kij = KijTerms(*(pairs[name].matrix[square] for name in _KIJ_TERMS))
            if activity is None:
                return blocks.van_der_waals_block(chosen, kij, pairs["lij"].matrix[square])
            c_f, c_g = rule.weights(pures[0].constants)
            virial = kij if rule.pairs else None
            return blocks.excess_block(chosen, c_f, c_g, activity.block(some), virial)

        def notes(some: Indices) -> list[str]:
            present = [components[i] for i in some]
            return [
                *(note for i in some for note in bound[i].notes),
                *(pairs["kij"].notes(some) if "kij" in used else ()),
                *(activity.notes(some) if activity else advice.polar_mixture_notes(present)),
                *(advice.covolume_notes(present) if self.mixing == "WS" else ()),
                *association_notes(present),
            ]

        def parameters() -> list[Parameter]:
            return [
                *self._parameters(pures[0].constants),
                *(line for one in bound for line in one.parameters),
                *(line for name in used for line in pairs[name].parameters()),
                *(activity.parameters() if activity else ()),
            ]

        Tc, Pc = np.array([pure.Tc for pure in pures]), np.array([pure.Pc for pure in pures])
        Vc = np.array([p.constants.Zc * R * p.Tc / p.Pc - p.translation for p in pures])
        wilson = WILSON_SLOPE * (1 + np.array([one.omega for one in bound]))
        return BoundModel(block, Tc, Vc, np.log(Pc) + wilson, wilson * Tc, notes, parameters)

    @property
    def _family(self) -> str:
        """Whose kij the databank gives this model. Empty if it has none."""
        return self.equation if self.equation in FAMILIES and self.mixing == "VDW" else ""

    def _check_mixing(self) -> None:
        mixing = f"mixing={self.mixing!r}"
        if self.mixing == "VDW" and self.activity is not None:
            raise InputError(
                f'{mixing} uses no activity model. Leave it out, or choose a rule such as "MHV1".'
            )
        if self.mixing != "VDW" and not isinstance(self.activity, ActivityModel):
            raise InputError(
                f"{mixing} needs an activity model, such as activity=UNIFAC(), not "
                f"{self.activity!r}."
            )
        if self.mixing != "VDW" and EQUATIONS[self.equation].has_third_parameter:
            raise InputError(
                f"{mixing} is derived for a cubic of two parameters, and {self.equation} has "
                'three. Choose mixing="VDW", or an equation such as "PR" or "TST".'
            )
        for name in UNITS:
            if getattr(self, name) is not None and name not in RULES[self.mixing].pairs:
                takers = " or ".join(repr(key) for key, rule in RULES.items() if name in rule.pairs)
                raise InputError(f"{mixing} has no {name}. Leave it out, or choose {takers}.")
        if isinstance(self.kij, str) and not self._family:
            raise InputError(
                f"The databank has no kij for {self.equation} with {mixing}, only for PR and SRK "
                'with mixing="VDW". Give a matrix or pairs.'
            )

    def _choices(self, components: Sequence[Component]) -> Iterable[Choice]:
        to_fit = {find_component(name, components) for name in self.fit_alpha}
        rows = rows_for(self.alpha_parameters, "alpha_parameters", components)
        results = self.fit_alpha if isinstance(self.fit_alpha, Mapping) else None
        fits = rows_for(results, "fit_alpha", components)
        zetas = [row[0] if row else None for row in rows_for(self.zeta, "zeta", components)]
        for i, (component, row, zeta) in enumerate(zip(components, rows, zetas, strict=True)):
            if row and i in to_fit:
                raise InputError(
                    f"{component.name!r} is in both alpha_parameters and fit_alpha. Keep one."
                )
            if zeta is not None and not _ZETA_RANGE[0] <= zeta <= _ZETA_RANGE[1]:
                raise InputError(
                    f"zeta of {component.name!r} is {zeta:g}. It is a critical compressibility: "
                    f"give {_ZETA_RANGE[0]} to {_ZETA_RANGE[1]}."
                )
            yield Choice(
                equation=self.equation,
                alpha=str(self.alpha),
                alpha_parameters=row or fits[i],
                supercritical=self.supercritical,
                zeta=zeta,
                must_fit=i in to_fit,
                volume_translation=self.volume_translation,
            )

    def _parameters(self, constants: Constants) -> Iterable[Parameter]:
        yield Parameter("model", "equation", EQUATIONS[self.equation].title, "", "chosen")
        yield Parameter("model", "mixing rule", self.mixing, "", "chosen")
        if self.activity:
            weights = RULES[self.mixing].weights(constants)
            for name, value in zip(("weight of ln(b/bi)", "weight of gE/RT"), weights, strict=True):
                if value:
                    yield Parameter("model", name, value, "", "from the equation and the rule")


def _frozen_fits(given: Any, alpha: str) -> Any:
    if isinstance(given, Mapping):
        return frozen_rows(given, "fit_alpha", ALPHAS[fitted_form(alpha)].parameters)
    if not isinstance(given, Iterable):
        raise InputError(f'fit_alpha = {given!r} names no component. Give a list, like ["water"].')
    return (given,) if isinstance(given, str) else (*given,)


def _check_name(name: object, valid: Iterable[str], complaint: str) -> None:
    if not isinstance(name, str) or name not in valid:
        raise InputError(f"{complaint} {name!r}. {suggest(name, valid)}")
