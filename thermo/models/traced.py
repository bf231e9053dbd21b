"""A number that remembers where it came from.

To change one parameter, a model must often be given its neighbors too. They are passed as these,
so that `describe` and the audit do not take them for the user's own.
"""

from typing import Any, Self

GIVEN = "given"


class Traced(float):
    """`doubt` is what the model's notes need to know about it, such as "estimated"."""

    origin: str
    doubt: str

    def __new__(cls, value: float, origin: str = GIVEN, doubt: str = "") -> Self:
        number = super().__new__(cls, value)
        number.origin, number.doubt = origin, doubt
        return number


def traced(value: Any, origin: str = GIVEN, doubt: str = "") -> Traced:
    """`value` with this origin, unless it has one already."""
    return value if isinstance(value, Traced) else Traced(value, origin, doubt)
