"""Time Tieline against its peers, and print a Markdown table.

    pip install . --group benchmarks
    python benchmarks/run.py [NAME ...]

NeqSim needs Java 17 or later. Every engine gets the same constants, and its answers are checked
before it is timed. The exit status is 1 if one of ours is wrong; a missed target is only marked.
"""

import argparse
import importlib
import os
import sys
from pathlib import Path

# These must be settled before NumPy and the peers are imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(1, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import activity
import chemical
import columns
import flashes
import flowsheets
import scaling
import startup


def against(peer, workload, problem, **options):
    """The peer is imported only if its row is run."""
    return lambda: workload(problem, importlib.import_module(f"engines.{peer}"), **options)


BENCHMARKS = {
    "two-phase-gas7": against("vle_thermo", flashes.tp, "gas7", max_phases=2, target=2),
    "two-phase-oil16": against("thermopack", flashes.tp, "oil16", max_phases=2, target=4),
    "tp-wet6": against("darts", flashes.tp, "wet6", target=40),
    "tp-gas7": against("thermopack", flashes.tp, "gas7", target=2),
    "tp-oil16": against("thermopack", flashes.tp, "oil16", target=2),
    "nrtl": against(
        "pypi_thermo", activity.three_phase, ("water", "ethanol", "benzene"), target=50
    ),
    "ph-gas7": against("thermopack", flashes.ph, "gas7", target=3),
    "ph-oil16": against("thermopack", flashes.ph, "oil16", target=3),
    "bubble-gas7": against("thermopack", flashes.bubble, "gas7", target=2),
    "bubble-oil16": against("thermopack", flashes.bubble, "oil16", target=2),
    "envelope-gas7": against("thermopack", flashes.envelope, "gas7", target=2),
    "envelope-oil16": against("thermopack", flashes.envelope, "oil16", target=2),
    "batch": against("vle_thermo", flashes.tp_many, "gas7", max_phases=2, target=3),
    "batch-threads": lambda: flashes.two_threads("gas7", max_phases=2, target=1.8),
    "chemical-reforming": against("cantera", chemical.reference, "5.1", target=1),
    "chemical-solids": against("cantera", chemical.reference, "5.4", target=1),
    "chemical-graphite": against("cantera", chemical.graphite, 923.0, target=3),
    "column-debutanizer": lambda: columns.solve("debutanizer", "difflow", target=10),
    "column-extractive": lambda: columns.solve("extractive_unifac_short", "biosteam", target=50),
    "chain-separate": lambda: scaling.tenfold_chain(overlapping=False, limit=12),
    "chain-overlapping": lambda: scaling.tenfold_chain(overlapping=True, limit=12),
    "startup": lambda: startup.first_and_later_runs(
        first_limit=75, later_limit=3, megabyte_limit=400
    ),
    # These come last because the JVM's threads outlive them.
    "flowsheet-cavett": against("neqsim", flowsheets.solve, "cavett", target=100),
    "flowsheet-train": against("neqsim", flowsheets.solve, "separation_train", target=100),
    "tuned-cavett": against("neqsim", flowsheets.solve, "cavett", tuned=True),
    "tuned-low-pressure": against("neqsim", flowsheets.solve, "cavett_low_pressure", tuned=True),
    "tuned-train": against("neqsim", flowsheets.solve, "separation_train", tuned=True),
}

COLUMN_WIDTHS = {
    "workload": 41,
    "peer": 28,
    "our time": 8,
    "peer's time": 11,
    "ratio": 15,
    "target": 12,
    "our wrong": 9,
    "peer's wrong": 12,
    "note": 25,
}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    listed = ", ".join(BENCHMARKS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any part of: {listed}")
    wanted = parser.parse_args().names
    for part in wanted:
        if not any(part in name for name in BENCHMARKS):
            parser.error(f"No benchmark is called {part!r}. Choose from {listed}.")

    print_line(COLUMN_WIDTHS)
    print_line("-" * width for width in COLUMN_WIDTHS.values())
    wrong = 0
    for name, benchmark in BENCHMARKS.items():
        if not wanted or any(part in name for part in wanted):
            for row in benchmark():
                print_line(cells(row))
                wrong += row.ours.wrong
    if wrong:
        sys.exit(f"Tieline gave {wrong} wrong answers.")


def cells(row):
    scores = row.ours, row.theirs
    times = [duration(score.seconds) for score in scores]
    wrong = [f"{score.wrong}/{score.checked}" if score.checked else "" for score in scores]
    return [row.workload, row.peer, *times, *ratio_and_target(row), *wrong, row.note]


def ratio_and_target(row):
    speed = row.theirs.seconds / row.ours.seconds
    if limit := row.times_as_long:
        return f"{1 / speed:.2f}× as long", f"< {limit}" + ("" if 1 / speed < limit else " MISSED")
    if target := row.times_faster:
        return f"{speed:.2f}× as fast", f">= {target}" + ("" if speed >= target else " MISSED")
    return f"{speed:.2f}× as fast", ""


def duration(seconds):
    for unit, size in (("µs", 1e-6), ("ms", 1e-3)):
        if seconds < 999 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


def print_line(texts):
    padded = (text.ljust(width) for text, width in zip(texts, COLUMN_WIDTHS.values(), strict=True))
    print("|", " | ".join(padded), "|", flush=True)


if __name__ == "__main__":
    main()
