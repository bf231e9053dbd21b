"""What the pages may send, with the limit on each count."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

MOST_COMPONENTS = 50
MOST_CHANGES = 200
MOST_POINTS = 1000

Text = Annotated[str, Field(max_length=2000)]
Changes = Annotated[dict[Text, Text], Field(max_length=MOST_CHANGES)]
"""Values as they were typed, by path."""


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    units: Literal["SI", "metric", "field"] = "metric"


class Search(Form):
    query: str = Field(max_length=100)


class Opening(Form):
    """Of an example, or else of the case file that is the request's body."""

    example: Text | None = None
    file: Text = "case.toml"
    """What to call it. It is never looked for."""


class OfCase(Form):
    serial: int | None = None
    """Of the case that the page shows, which another page may have replaced since."""


class View(OfCase):
    changes: Changes = {}
    reset: bool = False
    """Undo all the edits first."""
    selected: Text | None = None
    is_dragging: bool = False


class Sweep(OfCase):
    input: Text
    first: float
    last: float
    points: int = Field(ge=2, le=MOST_POINTS)
    outputs: list[Text] = Field(min_length=1, max_length=8)


class Download(OfCase):
    suffix: Text


class Mixture(Form):
    """Components with a preset as `model`, or with the parts of a cubic."""

    components: list[Text] = Field(max_length=MOST_COMPONENTS)
    model: Text | None = None
    equation: Text | None = None
    alpha: Text | None = None
    supercritical: Text | None = None
    mixing: Text | None = None
    activity: Text | None = None
    changes: Changes = {}


class Calculation(Mixture):
    kind: Text
    z: list[Text] = Field(max_length=MOST_COMPONENTS)
    conditions: dict[Literal["T", "P", "H", "S", "V", "vapor_fraction"], Text]


class Drawing(Calculation):
    among: list[Text] = Field(max_length=MOST_COMPONENTS)
    data: str = ""


class Fitting(Mixture):
    among: list[Text] = Field(max_length=MOST_COMPONENTS)
    data: str
    conditions: dict[Literal["T", "P"], Text]
    vary: list[Text] = Field(max_length=20)
