"""The Python side of the kernels: it prepares their arrays and turns their failures into errors."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..compiled import Matrix, Vector, address_of, unchecked
from ..components import Component
from ..constants import R
from ..errors import ConvergenceError, InputError, TielineError
from ..models.contract import BoundModel, Evaluation, Indices, evaluate_phase
from . import status
from .flash import POINT_SIGNATURE, flash_point, flash_points
from .mixture import ABSENT_BELOW, mixture_block
from .record import PRESSURE, STATUS, TEMPERATURE, record_size, work_size
from .search import ENTHALPY, ENTROPY, NOTHING, VAPOR_FRACTION, VOLUME, Specification
from .threads import share_out
from .vapor_fraction import vapor_fraction_point

NO_START = np.empty(0)
ALL_PHASES = 5
"""More than any process stream has, so that as `max_phases` it hides none."""

PlainFlash: TypeAlias = Callable[[Any, float, float], tuple[Vector, Vector] | None]

_SMALLEST_CHUNK, _LARGEST_CHUNK = 16, 512
"""Points for each compiled call. Between calls threads take new work, and Ctrl-C is heard."""
_ABSENT_BELOW = np.array(ABSENT_BELOW)  # NumPy would convert a float at every comparison.
_MOST_SYSTEMS = 1000
_CP_STEP = 1e-5
_TARGETS = {
    ENTHALPY: "H = {:.6g} J/mol",
    ENTROPY: "S = {:.6g} J/(mol K)",
    VOLUME: "V = {:.6g} m3/mol",
    VAPOR_FRACTION: "vapor fraction {:.6g}",
}


class System(NamedTuple):
    """The components that are present, ready for the kernels."""

    block: Vector
    present: Indices
    max_phases: int
    record_size: int
    work_size: int


class Solver:
    """Runs the kernels for one list of components and one model. Threads may share it."""

    def __init__(self, components: Sequence[Component], model: BoundModel) -> None:
        self.components, self.model = components, model
        self.plain_flashes: dict[int, PlainFlash] = {}
        """Quick ways to repeat a TP flash that has been run, by `max_phases`."""
        self._systems: dict[tuple[bytes, int], System] = {}
        self._notes: dict[bytes, list[str]] = {}
        self.is_solid = np.array([component.phase != "fluid" for component in components])
        """Which components are pure condensed species. The model has no block for them."""
        self._modeled = np.flatnonzero(~self.is_solid)
        self._whole_model = model.block(self._modeled)
        self.lacking_density = [
            i
            for i, c in enumerate(components)
            if self.is_solid[i] and not (c.density and c.molar_mass)
        ]
        self._lacking_cp = [i for i, component in enumerate(components) if component.cp is None]

    def system(self, z: Vector, max_phases: int) -> System:
        is_present = z >= _ABSENT_BELOW
        key = is_present.tobytes(), max_phases
        system = self._systems.get(key)
        if system is None:
            present = np.flatnonzero(is_present)
            block = mixture_block(self.components, self.model, present)
            most = min(max_phases, len(present) + 1)  # the phase rule
            sizes = record_size(len(z), most), work_size(block, len(present), most)
            if len(self._systems) >= _MOST_SYSTEMS:
                self._systems.clear()
            system = self._systems[key] = System(block, present, most, *sizes)
        return system

    def run(self, z: Vector, spec: Specification, max_phases: int, start: Vector) -> Vector:
        """The record of one flash, whether or not it succeeded."""
        block, present, most, size, work = system = self.system(z, max_phases)
        T, P, target, value = spec
        if target == NOTHING and max_phases not in self.plain_flashes and len(present) == len(z):
            self.plain_flashes[max_phases] = _plain_flash(system)
        record = np.empty(size)
        point = vapor_fraction_point if target == VAPOR_FRACTION else flash_point
        point(block, z, T, P, target, value, most, start, record, np.empty(work))
        return record

    def flash(self, z: Vector, spec: Specification, max_phases: int, start: Vector) -> Vector:
        """The record of a flash that succeeded."""
        if spec.target == VOLUME:
            self.require_volume(z)
        record = self.run(z, spec, max_phases, start)
        if record.item(STATUS) <= status.UNSTABLE:
            return record
        if len(start):
            return self.flash(z, spec, max_phases, NO_START)  # A start must not cost an answer.
        raise _failure(record, spec, max_phases, self.notes(self.system(z, max_phases).present))

    def run_many(
        self, z: Matrix, columns: Matrix, target: int, max_phases: int, threads: int
    ) -> Matrix:
        """The records of many flashes. The rows of `columns` are T, P and the target's value."""
        if target == VOLUME:
            self.require_volume(z)
        point = vapor_fraction_point if target == VAPOR_FRACTION else flash_point
        address = address_of(point, POINT_SIGNATURE)
        size = record_size(z.shape[1], min(max_phases, z.shape[1] + 1))
        records = np.zeros((len(z), size))
        z, columns = np.ascontiguousarray(z, float), np.ascontiguousarray(columns, float)
        chunks = [
            (system, rows)
            for group in _group_by_presence(z)
            for system in [self.system(z[group[0]], max_phases)]
            for rows in _chunks(group, threads)
        ]

        def run_chunk(chunk: tuple[System, Indices]) -> None:
            (block, _, most, _, work), rows = chunk
            flash_points(address, block, rows, z, columns, target, most, records, np.empty(work))

        share_out(run_chunk, chunks, threads)
        return records

    def notes(self, present: Indices) -> list[str]:
        """What the model has to say about these components."""
        key = present.tobytes()
        if key not in self._notes:
            self._notes[key] = self.model.notes(present)
        return self._notes[key]

    def evaluate(self, T: float, P: float, x: Vector, root: int) -> Evaluation:
        """The contract for a fluid phase. A solid has zeros in the arrays."""
        modeled, n = self._modeled, len(self.components)
        if len(modeled) == n:
            return evaluate_phase(self._whole_model, T, P, x, root)
        found = evaluate_phase(self._whole_model, T, P, np.asarray(x)[modeled], root)
        vectors, by_n = np.zeros((3, n)), np.zeros((n, n))
        vectors[:, modeled] = found.ln_phi, found.by_ln_T, found.by_ln_P
        by_n[np.ix_(modeled, modeled)] = found.by_n
        return found._replace(ln_phi=vectors[0], by_ln_T=vectors[1], by_ln_P=vectors[2], by_n=by_n)

    def heat_capacity(self, T: float, P: float, x: Vector, root: int) -> float:
        self.require_cp(x)
        ideal = sum(x[i] * c.cp(T) for i, c in enumerate(self.components) if c.cp and x[i])
        if x @ self.is_solid:
            return float(ideal)
        cooler, warmer = (
            R * t * self.evaluate(t, P, x, root).enthalpy
            for t in (T * (1 - _CP_STEP), T * (1 + _CP_STEP))
        )
        return float(ideal + (warmer - cooler) / (2 * _CP_STEP * T))

    def require_cp(self, z: Any) -> None:
        for i in self._lacking_cp:
            if z[..., i].any():
                self.components[i].require("cp", "an enthalpy or entropy")

    def require_volume(self, z: Any, has_liquid: bool = True) -> None:
        for i in self.model.lacking_volume:
            if has_liquid and z[..., i].any():
                self.components[i].require("liquid_density", "the volume or density of a liquid")

    def require_density(self, z: Any) -> None:
        for i in self.lacking_density:
            for attribute in ("density", "molar_mass") if z[..., i].any() else ():
                self.components[i].require(attribute, "a volume or density that counts the solids")


def _plain_flash(system: System) -> PlainFlash:
    """A TP flash that leaves the checking of z to the kernel: z as an array, and the record.

    It gives None if z is anything but plain mole fractions, all above zero, or if it fails.
    Checking in Python would take half as long as the flash itself.
    """
    block, present, most, size, work_size = system
    point, array, empty = unchecked(flash_point, POINT_SIGNATURE), np.array, np.empty
    shape = present.shape
    idle_work: list[Vector] = []  # It grows to one array for each thread.

    def flash(z: Any, T: float, P: float) -> tuple[Vector, Vector] | None:
        try:
            z = array(z, float)
        except (TypeError, ValueError):
            return None
        if z.shape != shape:
            return None
        try:
            work = idle_work.pop()
        except IndexError:
            work = empty(work_size)
        record = empty(size)
        point(block, z, T, P, NOTHING, 0.0, most, NO_START, record, work)
        idle_work.append(work)
        return (z, record) if record[STATUS] <= status.UNSTABLE else None

    return flash


def _group_by_presence(z: Matrix) -> list[Indices]:
    """The rows of z, in groups that have the same components."""
    is_present = z >= ABSENT_BELOW
    if (is_present == is_present[:1]).all():
        return [np.arange(len(z))] if len(z) else []
    labels = np.unique(is_present, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _chunks(rows: Indices, threads: int) -> Iterator[Indices]:
    """Ever smaller parts, so that the threads finish together."""
    while len(rows):
        size = min(max(len(rows) // (2 * threads - 1), _SMALLEST_CHUNK), _LARGEST_CHUNK)
        yield rows[:size]
        rows = rows[size:]


def describe(spec: Specification) -> str:
    parts = [f"T = {spec.T:.6g} K"] * bool(spec.T) + [f"P = {spec.P:.6g} Pa"] * bool(spec.P)
    if spec.target in _TARGETS:
        parts.append(_TARGETS[spec.target].format(spec.value))
    return " and ".join(parts)


def _failure(
    record: Vector, spec: Specification, max_phases: int, notes: list[str]
) -> TielineError:
    code, T, P = record[STATUS], record[TEMPERATURE], record[PRESSURE]
    if code in (status.BELOW_RANGE, status.ABOVE_RANGE):
        side = "below" if code == status.BELOW_RANGE else "above"
        limit = f"pressure {side} {P:.3g} Pa" if spec.T else f"temperature {side} {T:.4g} K"
        return InputError(
            f"No state has {describe(spec)}: it would take a {limit}. Check the value and its unit."
        )
    if code == status.NEEDS_MORE_PHASES:
        return InputError(
            f"The state with {describe(spec)} has more phases than max_phases={max_phases} "
            "allows. Raise max_phases."
        )
    where = f", at {T:.6g} K and {P:.6g} Pa" if spec.target and math.isfinite(T + P) else ""
    return ConvergenceError(
        f"The flash with {describe(spec)} did not converge{where}. Check that the conditions and "
        f"the components' constants are realistic. {' '.join(notes)}".rstrip()
    )
