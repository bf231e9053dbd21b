"""Damaged case files. Run this file for a long campaign: python case_fuzz.py FIRST_SEED COUNT."""

import copy
import datetime
import math
import random
import sys
import time
import tomllib
import warnings
from pathlib import Path

import tomli_w

from tieline.flowsheet import Flowsheet
from tieline.thermo import TielineError, TielineWarning

SAMPLES = sorted((Path(__file__).parents[1] / "data" / "cases").glob("v*/*.toml"))
DOCUMENTS = [tomllib.loads(path.read_text("utf-8")) for path in SAMPLES]
ODD = [
    *[0, -1, 1, 10**9, 10**30, 10**400, 0.0, -0.5, 1e-300, 1e300, math.inf, -math.inf, math.nan],
    *["", " ", "none", "'", "1e999 K", "9**9**9 Pa", "1 K/0", "0:1:99999999999", "a.csv", "\0"],
    *[True, datetime.date(2020, 1, 1), [], {}, [[]], [{}], [[1.0], [1.0, 2.0]], [["a", "b", 1]]],
    *[{"type": "NRTL"}, {"type": []}, {"value": 1.0, "origin": "x"}, {"origin": 1}, "x" * 9000],
]


def places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def damaged(seed):
    """Most keep their syntax, and so get past the parser."""
    dice = random.Random(seed)
    if dice.random() < 0.15:
        content = bytearray(dice.choice(SAMPLES).read_bytes())
        for _ in range(dice.randint(1, 3)):
            start = dice.randrange(len(content))
            content[start : start + dice.randint(0, 4)] = dice.randbytes(dice.randint(0, 2))
        return bytes(content)
    document = copy.deepcopy(dice.choice(DOCUMENTS))
    for _ in range(dice.choice([1, 1, 2])):
        everywhere = list(places(document))
        (holder, key), (other, other_key) = dice.choice(everywhere), dice.choice(everywhere)
        match dice.randrange(6):
            case 0:
                del holder[key]
            case 1:
                holder[key] = copy.deepcopy(other[other_key])
            case 2 if isinstance(holder, dict):
                holder[str(other_key)] = copy.deepcopy(other[other_key])
            case 3 if isinstance(holder[key], float):
                holder[key] *= dice.choice([-1, 0, 1e-9, 1e9])
            case _:
                holder[key] = copy.deepcopy(dice.choice(ODD))
    return tomli_w.dumps(document).encode()


def opens(seed):
    """Whether the file is accepted, and then it must save. Only our own errors are caught."""
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", TielineWarning)
        try:
            flowsheet = Flowsheet.from_bytes(damaged(seed), name="damaged.toml")
        except TielineError as error:
            assert str(error).startswith("damaged.toml: ")
            assert len(str(error)) < 1100
            return False
        flowsheet.to_bytes()
        return True


if __name__ == "__main__":
    import resource
    import signal

    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
    first, count = map(int, sys.argv[1:])
    opened, slowest = 0, (0.0, first)
    for seed in range(first, first + count):
        signal.setitimer(signal.ITIMER_VIRTUAL, 60)  # It ends the process.
        start = time.process_time()
        try:
            opened += opens(seed)
        except Exception as error:
            print(f"Seed {seed}: {error!r:.300}", flush=True)
        slowest = max(slowest, (time.process_time() - start, seed))
    print(f"{opened} of {count} opened. The slowest took {slowest[0]:.2f} s (seed {slowest[1]}).")
