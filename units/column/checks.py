"""Refuse a column whose specifications make no sense together, whatever it is fed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...thermo.errors import InputError
from . import reading
from .targets import SPECIFICATIONS

if TYPE_CHECKING:
    from .column import Column

_NEED_CONDENSER = ("reflux_ratio", "reflux_rate", "condenser_duty")
_NEED_REBOILER = ("boilup_ratio", "reboiler_duty")
_PRODUCT_RATES = ("distillate_rate", "bottoms_rate", "distillate_to_feed", "bottoms_to_feed")


def check_column(column: Column) -> None:
    column._require_among("condenser", "total", "partial", "decanter", None)
    column._require_among("reboiler", True, False)
    column._require_among("purity_basis", "mole", "mass")
    if column.stages == 1 and (column.condenser or column.reboiler):
        raise InputError(
            "Column stages = 1 is too few. Give 2 or more, counting the condenser and the "
            "reboiler. For a single stage, use a Flash."
        )
    if column.P_top is None:
        raise InputError("Column needs P_top. P_bottom is the same unless it is given.")
    _check_values(column)
    _check_ends(column)
    _check_stages(column)
    _check_count(column)


def _check_values(column: Column) -> None:
    for name in ("reflux_ratio", "boilup_ratio"):
        column._limit(name, 0, above=True)
    for name in ("distillate_to_feed", "bottoms_to_feed"):
        if (value := getattr(column, name)) is not None:
            reading.proper_fraction(value, f"Column {name}")
    for name in ("light_reflux_fraction", "heavy_reflux_fraction"):
        column._limit(name, 0, 1)
    column._limit("subcooling", 0)
    column._limit("reboiler_duty", 0, above=True)
    if column.condenser_duty is not None and column.condenser_duty >= 0:
        raise InputError(
            f"Column condenser_duty = {column.condenser_duty:g} W would heat the condenser. "
            "Duties are positive into the process, so give a negative one."
        )
    if (np.diff(P := column._pressures()) < 0).any():
        j = int(np.argmax(np.diff(P) < 0))
        raise InputError(
            f"Column pressure falls from {P[j]:.6g} Pa on stage {j + 1} to {P[j + 1]:.6g} Pa "
            "on the next, so no vapor could rise. Check P_top, P_bottom and stage_P."
        )


def _check_ends(column: Column) -> None:
    condenses_all = column.condenser in ("total", "decanter")
    for names, is_there, needed in (
        (_NEED_CONDENSER, column.condenser, "a condenser"),
        (_NEED_REBOILER, column.reboiler, "a reboiler"),
        (("subcooling", "condenser_T"), condenses_all, "a total condenser or a decanter"),
        (
            ("light_reflux_fraction", "heavy_reflux_fraction"),
            column.condenser == "decanter",
            'condenser="decanter"',
        ),
    ):
        for name in names:
            if getattr(column, name) is not None and not is_there:
                raise InputError(f"Column {name} needs {needed}. Add that, or leave it out.")
    column._choose("subcooling", "condenser_T", needed=False)
    fractions = (column.light_reflux_fraction, column.heavy_reflux_fraction)
    if column.condenser == "decanter" and fractions in ((None, None), (0, 0), (1, 1)):
        raise InputError(
            "A decanter must return some liquid and draw some. Give light_reflux_fraction, "
            "heavy_reflux_fraction or both, like 1 for the light layer and 0 for the heavy."
        )


def _check_stages(column: Column) -> None:
    condenses_all = column.condenser in ("total", "decanter")
    for j in {1, column.stages} & {*(column.stage_P or ())}:
        raise InputError(f"Column stage_P[{j}] is at an end. Give it as P_top or P_bottom.")
    ends = {1: "condenser"} if column.condenser else {}
    ends |= {column.stages: "reboiler"} if column.reboiler else {}
    for name in ("stage_duties", "efficiency"):
        by_stage = value if isinstance(value := getattr(column, name), Mapping) else {}
        for j in ends.keys() & by_stage.keys():
            raise InputError(
                f"Column {name}[{j}] is on the {ends[j]}, which is at equilibrium and has a "
                f"{ends[j]}_duty of its own. Choose a stage between the ends."
            )
    for j, name, _ in column._side_draws():
        is_top = j == 1 and (name == "vapor_draws" or condenses_all)
        if is_top or (j, name) == (column.stages, "liquid_draws"):
            raise InputError(
                f"Column {name}[{j}] is where the {'distillate' if is_top else 'bottoms'} "
                "leaves. Choose another stage, or divide that product with a Splitter. For "
                'both vapor and liquid overhead, give condenser="partial" and liquid_draws[1].'
            )


def _check_count(column: Column) -> None:
    given = [reading.label(name, key) for name, key, _ in column._given()]
    is_decanted = None not in (column.light_reflux_fraction, column.heavy_reflux_fraction)
    needed = bool(column.condenser) + column.reboiler - is_decanted
    if len(given) != needed:
        raise InputError(
            f"Column has too {'many' if len(given) > needed else 'few'} specifications: "
            f"{' and '.join(given) or 'none'}. It takes {needed}: one for a reboiler, and one "
            "for a condenser unless that is a decanter with both reflux fractions. "
            f"Choose from {', '.join(SPECIFICATIONS)}."
        )
    if len(given) == 2 and set(given) <= set(_PRODUCT_RATES):
        raise InputError(
            f"Column {' and '.join(given)} say the same thing, as the products add up to the "
            "feed. Replace one of them, for example by reflux_ratio."
        )
    if 1 in (column.stage_T or {}) and column.condenser_T:
        raise InputError("Column stage_T[1] and condenser_T are the same thing. Give one.")
