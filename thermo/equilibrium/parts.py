"""Take some of each phase of a state away together, without flashing them again."""

from ..compiled import Vector, copy, entry
from . import record as slot


@entry
def take_part(record: Vector, shares: Vector, z: Vector, part: Vector) -> float:
    """Fill `z` and the record `part` with these shares of the phases. Returns the part's moles."""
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
        row, fraction = (
            part[slot.HEADER + count * width :],
            shares[k] * phase[slot.FRACTION] / moles,
        )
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
