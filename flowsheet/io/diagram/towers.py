"""Symbols of columns, with their condensers and reboilers, and nozzles at their stages' heights."""

from collections.abc import Sequence

from .geometry import GRID, PITCH, Box, Nozzle
from .symbols import Service, Symbol, arrowhead, circle, detail, level_shell, upright_shell

_RADIUS, _REACH = 16, 64
"""To the wall, and to the far side of the condenser and the reboiler."""


def column(service: Service) -> Symbol:
    unit = service.unit
    return _tower(service, getattr(unit, "condenser", "total"), getattr(unit, "reboiler", True))


def extractor(service: Service) -> Symbol:
    return _tower(service, None, False)


def _tower(service: Service, condenser: str | None, has_reboiler: bool) -> Symbol:
    unit, draws = service.unit, service.outlets - 2
    h = 56 + GRID * max(service.inlets, draws)
    reach = _REACH if condenser or has_reboiler else _RADIUS
    trays = "".join(f"M{-_RADIUS + 8 * (y // 12 % 2)} {y}h24" for y in range(22 - h, h - 16, 12))
    markup = upright_shell(_RADIUS, h) + detail(trays)
    top, bottom = Nozzle(0, -h, "top"), Nozzle(0, h, "bottom")
    box = Box(-_RADIUS, -h - 26 * bool(condenser), reach, h + 26 * has_reboiler)
    if condenser:
        overhead, top = _condenser(-h, condenser)
        markup += overhead
    if has_reboiler:
        markup += _pipe(f"M0 {h}v16H26M36 {h + 6}V{h - 16}H{_RADIUS}M46 {h + 16}H{_REACH}")
        markup += arrowhead(_RADIUS, h - 16, -1, 0, 6) + _small_exchanger(36, h + 16)
        bottom = Nozzle(_REACH, h + 16)

    stages = getattr(unit, "stages", None)
    fed = getattr(unit, "feed_stages", None) or ()
    drawn = [j for name in ("vapor_draws", "liquid_draws") for j in getattr(unit, name, None) or ()]
    inlets = [Nozzle(-_RADIUS, y) for y in _heights(service.inlets, fed, stages, 16 - h, h - 16)]
    sides = [Nozzle(reach, y) for y in _heights(draws, drawn, stages, 40 - h, h - 32)]
    markup += "".join(_pipe(f"M{_RADIUS} {side.y}H{reach}") for side in sides)
    return Symbol(markup, box, inlets, [top, *sides, bottom])


def _condenser(y: float, kind: str) -> tuple[str, Nozzle]:
    """With its drum and reflux, for a column whose top is at `y`; and the distillate's nozzle."""
    markup = _pipe(f"M0 {y}v-16H26M36 {y - 6}V{y + 24}H{_RADIUS}")
    markup += arrowhead(_RADIUS, y + 24, -1, 0, 6) + _small_exchanger(36, y - 16)
    markup += level_shell(18, 7, 43, y + 8)
    if kind == "partial":
        return markup + _pipe(f"M54 {y + 1}V{y - 26}"), Nozzle(54, y - 26, "top")
    if kind == "decanter":
        markup += detail(f"M26 {y + 9}H60", is_dashed=True)
        return markup + _pipe(f"M50 {y + 15}v9H{_REACH}"), Nozzle(_REACH, y + 24)
    return markup + _pipe(f"M36 {y + 24}H{_REACH}"), Nozzle(_REACH, y + 24)


def _small_exchanger(x: float, y: float) -> str:
    return circle(x, y, 10) + detail(f"M{x - 10} {y}h4l3 -5l6 10l3 -5h4")


def _pipe(path: str) -> str:
    return f'<path d="{path}" fill="none"/>'


def _heights(count: int, at: Sequence[int], stages: int | None, top: int, bottom: int) -> list[int]:
    """As near to their stages as nozzles can be without crowding; evenly if those are not known."""
    if len(at) == count and stages and stages > 1:
        shares = sorted((stage - 1) / (stages - 1) for stage in at)
    else:
        shares = [k / (count - 1) if count > 1 else 0.5 for k in range(count)]
    heights: list[int] = []
    for k, share in enumerate(shares):
        wanted = top + GRID * round(share * (bottom - top) / GRID)
        highest = heights[-1] + PITCH if heights else top
        heights.append(min(max(wanted, highest), bottom - PITCH * (count - 1 - k)))
    return heights
