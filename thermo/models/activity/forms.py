"""The equations that have parameters for each pair, as blocks made from the same three matrices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...compiled import Matrix, Vector
from ...components import Component
from ...components.databank import table
from ...errors import InputError
from .group_kernels import group_block
from .nrtl_kernels import nrtl_block


class Form(NamedTuple):
    """An equation, with the sizes of some components."""

    name: str
    """NRTL, Wilson or UNIQUAC."""
    r: Vector
    q: Vector

    @classmethod
    def of(cls, name: str, components: Sequence[Component]) -> "Form":
        sizes = [uniquac_sizes(c)[:2] if name == "UNIQUAC" else (1.0, 1.0) for c in components]
        return cls(name, *np.transpose(sizes))

    def block(self, a: Matrix, b: Matrix, alpha: Matrix) -> Vector:
        if self.name == "NRTL":
            return nrtl_block(a, b, alpha)
        if self.name == "Wilson":
            a, b = a.T, b.T
        return group_block(self.r, np.diag(self.q), (a, b, 0 * a))


class PairValues(NamedTuple):
    a12: float
    a21: float
    b12: float
    b21: float
    alpha: float

    def reversed(self) -> "PairValues":
        return PairValues(self.a21, self.a12, self.b21, self.b12, self.alpha)

    def block(self, form: Form) -> Vector:
        a, b = np.array([[[0, self.a12], [self.a21, 0]], [[0, self.b12], [self.b21, 0]]], float)
        return form.block(a, b, np.full((2, 2), self.alpha))


def uniquac_sizes(component: Component) -> tuple[float, float, str]:
    """r, q and their origin."""
    listed = table("model_parameters").get(component.cas or "", {})
    if listed.get("uniquac_r") and listed.get("uniquac_q"):
        return listed["uniquac_r"], listed["uniquac_q"], "ChemSep 8.3"
    published = table("unifac_psrk")
    if groups := published.get(component.cas or ""):
        sizes = [published[f"subgroup {number}"][2:] for number in groups]
        r, q = np.dot(list(groups.values()), sizes).tolist()
        return r, q, "sum over UNIFAC groups"
    raise InputError(
        f"The databank has no UNIQUAC r and q for {component.name!r}. Give all the parameters, as "
        "in UNIQUAC(a=, b=, r=, q=), or use another model."
    )
