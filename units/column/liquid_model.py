"""Any model, held to its liquid root. A flash with it tells whether a liquid would split,
even one that is above its bubble point, as liquids are while a column converges.
"""

from typing import NamedTuple

from ...thermo.compiled import Matrix, Vector, entry, unpack
from ...thermo.models import contract
from ...thermo.models.contract import LIQUID, link, resume


class _Parameters(NamedTuple):
    model: Vector


def liquid_block(model: Vector) -> Vector:
    return link((_prepare, _evaluate, _by_amounts, _by_conditions), _Parameters(model))


@entry
def _prepare(block: Vector, T: float) -> None:
    contract.prepare(unpack(block, _Parameters).model, T, 0.0)


@entry
def _evaluate(
    block: Vector, T: float, P: float, x: Vector, root: int, ln_phi: Vector
) -> tuple[float, int]:
    return contract.evaluate(resume(unpack(block, _Parameters).model, T, P), x, LIQUID, ln_phi)


@entry
def _by_amounts(block: Vector, T: float, P: float, x: Vector, root: int, by_n: Matrix) -> None:
    contract.by_amounts(resume(unpack(block, _Parameters).model, T, P), x, LIQUID, by_n)


@entry
def _by_conditions(
    block: Vector, T: float, P: float, x: Vector, root: int, by_ln_T: Vector, by_ln_P: Vector
) -> None:
    at = resume(unpack(block, _Parameters).model, T, P)
    contract.by_conditions(at, x, LIQUID, by_ln_T, by_ln_P)
