"""Equipment symbols. Each is drawn about the origin, for flow from left to right."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .geometry import GRID, PITCH, Box, Nozzle

_HEATED, _COOLED = "#fde3d6", "#d9ecfb"


class Service(NamedTuple):
    """What a symbol has to show."""

    unit: Any
    inlets: int
    outlets: int
    straight: int
    """Which stream, from the top, should run straight through a junction or an exchanger."""
    duty: float


class Symbol(NamedTuple):
    markup: str
    box: Box
    inlets: Sequence[Nozzle]
    outlets: Sequence[Nozzle]
    """Both from the top down."""


def solid(path: str, fill: str = "") -> str:
    return f'<path d="{path}" fill="{fill}"/>' if fill else f'<path d="{path}"/>'


def detail(path: str, is_dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="3 2"' * is_dashed
    return f'<path d="{path}" fill="none" stroke-width="1"{dashes}/>'


def arrowhead(x: float, y: float, dx: float, dy: float, size: float = 8) -> str:
    """With its tip at (x, y), pointing along the unit vector (dx, dy)."""
    corners = [
        f"{x - size * (dx + flank * dy):.1f} {y - size * (dy - flank * dx):.1f}"
        for flank in (0.4, -0.4)
    ]
    return f'<path d="M{x:.1f} {y:.1f}L{"L".join(corners)}Z" fill="currentColor" stroke="none"/>'


def circle(x: float, y: float, r: float, fill: str = "") -> str:
    return solid(f"M{x - r} {y}a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0Z", fill)


def upright_shell(w: float, h: float) -> str:
    """A vessel with dished heads, `w` to either side and `h` above and below."""
    return solid(f"M{-w} {10 - h}A{w} 10 0 0 1 {w} {10 - h}V{h - 10}A{w} 10 0 0 1 {-w} {h - 10}Z")


def level_shell(w: float, h: float, x: float = 0, y: float = 0) -> str:
    head = min(h, 10)
    a, b = x - w + head, x + w - head
    arc = f"A{head} {h} 0 0 1"
    return solid(f"M{a} {y - h}H{b}{arc} {b} {y + h}H{a}{arc} {a} {y - h}Z")


def in_a_row(count: int, x: float) -> list[Nozzle]:
    return [Nozzle(x, PITCH * k - GRID * (count - 1)) for k in range(count)]


def _half_height(least: float, *counts: int) -> float:
    """Enough for rows of so many nozzles, clear of a vessel's heads."""
    return max(least, GRID * max(counts) + GRID)


def _inline(markup: str, box: Box, service: Service) -> Symbol:
    return Symbol(
        markup, box, in_a_row(service.inlets, box.left), in_a_row(service.outlets, box.right)
    )


def box(service: Service) -> Symbol:
    h = _half_height(20, service.inlets, service.outlets)
    return _inline(solid(f"M-24 {-h}H24V{h}H-24Z"), Box(-24, -h, 24, h), service)


def valve(service: Service) -> Symbol:
    markup = solid("M-13 -8L13 8V-8L-13 8Z") + detail("M0 0V-11") + solid("M-7 -11a7 6 0 0 1 14 0Z")
    return _inline(markup, Box(-13, -17, 13, 8), service)


def pump(service: Service) -> Symbol:
    markup = solid("M-8 9L-13 19H13L8 9Z") + circle(0, 0, 14) + detail("M-6 -12.6L14 0L-6 12.6")
    return _inline(markup, Box(-14, -14, 14, 19), service)


def compressor(service: Service) -> Symbol:
    return _inline(solid("M-18 -20L18 -9V9L-18 20Z"), Box(-18, -20, 18, 20), service)


def expander(service: Service) -> Symbol:
    return _inline(solid("M-18 -9L18 -20V20L-18 9Z"), Box(-18, -20, 18, 20), service)


def heater(service: Service) -> Symbol:
    """The utility's arrow rises through a cooler and falls through a heater."""
    markup = circle(0, 0, 16, _HEATED if service.duty > 0 else _COOLED if service.duty else "")
    markup += detail("M-14 21L-4 -6L4 6L14 -21")
    if service.duty:
        way = 1 if service.duty < 0 else -1
        markup += arrowhead(15 * way, -24 * way, 0.35 * way, -0.94 * way, 6)
    return _inline(markup, Box(-16, -24, 16, 24), service)


def exchanger(service: Service) -> Symbol:
    """One side runs through the tubes, and the other crosses the shell."""
    markup = circle(0, 0, 18) + detail("M-18 0H-11L-5 -8L5 8L11 0H18")
    top, bottom = Nozzle(0, -18, "top"), Nozzle(0, 18, "bottom")
    left, right = Nozzle(-18, 0), Nozzle(18, 0)
    nozzles = ([top, left], [right, bottom]) if service.straight else ([left, bottom], [top, right])
    return Symbol(markup, Box(-18, -18, 18, 18), *nozzles)


def mixer(service: Service) -> Symbol:
    return _junction(service.inlets, service.straight, -12)


def splitter(service: Service) -> Symbol:
    symbol = _junction(service.outlets, service.straight, 12)
    return symbol._replace(inlets=symbol.outlets, outlets=symbol.inlets)


def _junction(count: int, straight: int, base: float) -> Symbol:
    """A wedge. The outermost branches meet it from above and below, which saves them two bends."""
    above, below = straight > 0, straight < count - 1
    row = in_a_row(count - above - below, base)
    h = row[-1].y + 12
    branches = [Nozzle(0, 6 - h, "top")] * above + row + [Nozzle(0, h - 6, "bottom")] * below
    markup = solid(f"M{base} {-h}L{-base} {12 - h}V{h - 12}L{base} {h}Z")
    return Symbol(markup, Box(-12, -h, 12, h), branches, [Nozzle(-base, 0)])


def makeup(service: Service) -> Symbol:
    inlets = [Nozzle(0, -11, "top"), Nozzle(-11, 0)]
    outlets = [Nozzle(11, 0), Nozzle(0, 11, "bottom")][: service.outlets]
    markup = circle(0, 0, 11) + detail("M-6 0H6M0 -6V6")
    return Symbol(markup, Box(-11, -11, 11, 11), inlets, outlets)


def drum(service: Service) -> Symbol:
    h = _half_height(32, service.inlets)
    mesh = "".join(f"M{x} {20 - h}l4 -6l4 6" for x in range(-16, 16, 8))
    markup = upright_shell(16, h) + detail(f"M-16 {14 - h}H16M-16 {20 - h}H16{mesh}")
    markup += detail(f"M-16 {h - 18}H16", is_dashed=True)
    return _two_ended(markup, 16, h, service)


def component_splitter(service: Service) -> Symbol:
    h = _half_height(24, service.inlets)
    markup = solid(f"M-16 {-h}H16V{h}H-16Z") + detail(f"M-16 {h}L16 {-h}", is_dashed=True)
    return _two_ended(markup, 16, h, service)


def solids_separator(service: Service) -> Symbol:
    """A cyclone."""
    h = _half_height(32, service.inlets + 2)
    markup = solid(f"M-14 {-h}H14V{h - 24}L3 {h}H-3L-14 {h - 24}Z")
    return _two_ended(markup + detail(f"M-4 {-h}v14M4 {-h}v14M-14 {h - 24}H14"), 14, h, service)


def _two_ended(markup: str, w: float, h: float, service: Service) -> Symbol:
    outlets = [Nozzle(0, -h, "top"), Nozzle(0, h, "bottom")]
    return Symbol(markup, Box(-w, -h, w, h), in_a_row(service.inlets, -w), outlets)


def settler(service: Service) -> Symbol:
    """The light liquid leaves over a weir, and the heavy one from the bottom."""
    h = _half_height(16, service.inlets)
    has_vapor = service.outlets == 3
    markup = level_shell(36, h) + detail(f"M18 {h}V-2") + detail(f"M-32 {h - 7}H18", is_dashed=True)
    markup += detail("M-35 -2H18", is_dashed=True) * has_vapor
    light = Nozzle(34.5, GRID) if has_vapor else Nozzle(36, 0)
    outlets = [Nozzle(0, -h, "top")] * has_vapor + [light, Nozzle(0, h, "bottom")]
    on_head = [
        Nozzle(-26 - 10 * (1 - (y / h) ** 2) ** 0.5, y) for _, y, _ in in_a_row(service.inlets, 0)
    ]
    return Symbol(markup, Box(-36, -h, 36, h), on_head, outlets)


def packed_reactor(service: Service) -> Symbol:
    h = _half_height(34, service.inlets, service.outlets)
    bed = detail(f"M-18 {16 - h}H18L-18 {h - 16}H18Z")
    return _inline(upright_shell(18, h) + bed, Box(-18, -h, 18, h), service)


def stirred_tank(service: Service) -> Symbol:
    h = _half_height(28, service.inlets, service.outlets)
    stirrer = detail(f"M0 {-h - 4}V{h - 16}m-11 -4v8l22 -8v8Z") + solid(f"M-5 {-h - 12}h10v8h-10Z")
    return _inline(upright_shell(22, h) + stirrer, Box(-22, -h - 12, 22, h), service)


def tubular_reactor(service: Service) -> Symbol:
    h = _half_height(14, service.inlets - 1, service.outlets - 1)
    tubes = "".join(f"M-26 {h * share:g}H26" for share in (-0.5, 0, 0.5))
    markup = solid(f"M-36 {-h}H36V{h}H-36Z") + detail(f"M-26 {-h}V{h}M26 {-h}V{h}{tubes}")
    return _inline(markup, Box(-36, -h, 36, h), service)
