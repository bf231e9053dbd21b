"""Take some of each phase of a state away together, without flashing them again."""

from ..compiled import Matrix, Vector, copy, entry, kernel
from . import record as slot


@entry
def take_parts(record: Vector, amount: float, shares: Matrix, parts: Matrix) -> None:
    """For each row of shares of the phases: the part's amounts, mole fractions and record."""
    n = (parts.shape[1] - len(record)) // 2
    for k in range(len(shares)):
        amounts, z = parts[k, :n], parts[k, n : 2 * n]
        moles = amount * _take_part(record, shares[k], z, parts[k, 2 * n :])
        for i in range(n):
            amounts[i] = moles * z[i]


@kernel
def _take_part(record: Vector, shares: Vector, z: Vector, part: Vector) -> float:
    width, moles = slot.COMPOSITION + len(z), 0.0
    for k in range(len(shares)):
        moles += shares[k] * record[slot.HEADER + k * width + slot.FRACTION]
    copy(record[: slot.ENTHALPY], part)
    for i in range(slot.ENTHALPY, slot.HEADER):
        part[i] = 0.0
    for i in range(len(z)):
        z[i] = 0.0

    count, fluid = 0, 0.0
    for k in range(len(shares)):
        phase = record[slot.HEADER + k * width :][:width]
        if shares[k] * phase[slot.FRACTION] == 0:
            continue
        row = part[slot.HEADER + count * width :]
        fraction = shares[k] * phase[slot.FRACTION] / moles
        copy(phase, row)
        row[slot.FRACTION] = fraction
        count += 1
        fluid += fraction * (row[slot.ROOT] != slot.SOLID)
        part[slot.VAPOR_FRACTION] += fraction * row[slot.IS_VAPOR]
        for i in range(slot.VOLUME + 1 - slot.ENTHALPY):
            part[slot.ENTHALPY + i] += fraction * row[slot.PHASE_ENTHALPY + i]
        for i in range(len(z)):
            z[i] += fraction * row[slot.COMPOSITION + i]
    part[slot.COUNT] = count
    if fluid:
        part[slot.VAPOR_FRACTION] /= fluid
    return moles
