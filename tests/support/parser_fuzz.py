"""Feed damaged text to the parsers, and print each case that raises anything but our own errors.

    python tests/support/parser_fuzz.py COUNT [SEED]

It caps its own memory, and the CPU time of each case.
"""

import random
import resource
import signal
import sys
import warnings

from small_plants import chilled_recycle

from tieline.thermo import Fluid, TielineError, TielineWarning, quantities
from tieline.thermo.analysis.data_files import read_table
from tieline.thermo.reactions.reaction import Reaction

MOST_BYTES, MOST_SECONDS = 3 * 2**30, 2.0
PIECES = [
    *"0123456789.,;:+-*/^=<>()[]{}%°µ²³½٣①'\"\\#_ \t\n\r\0\ufeff\ud800→⇌−eE",
    *["**", "1e999", "1e-999", "nan", "inf", "^9", "^-9", "^0", "9" * 400, "((", "()", "1/0"],
    *["degC", "barg", "kg", "mol", "dB", "percent", "pi", "Y", "y", "delta_", "per", "squared"],
    *["methane", "H2", "flows", "fractions", "fluid", "kij", "__class__", "T", "x1", " + ", "->"],
]
DIMENSIONS = [d for d in vars(quantities).values() if isinstance(d, quantities.Dimension)]
SYNGAS = Fluid(["CO", "H2", "methanol", "water", "CO2"]).components
PLANT = chilled_recycle()
RESULT = PLANT.solve()


def quantity(text, rng):
    dimension = rng.choice([quantities.TEMPERATURE, quantities.PRESSURE, *DIMENSIONS])
    if rng.random() < 0.3:
        return quantities.from_si(1.0, dimension, text.partition(" ")[2], "It")
    return quantities.to_si(text, dimension, "It")


def path(text, rng):
    return RESULT.get(text) if rng.random() < 0.5 else PLANT.copy().set(text, 0.5)


def reaction(text, rng):
    return Reaction(text).coefficients(SYNGAS)


def table(text, rng):
    encoded = text.encode(rng.choice(["utf-8", "utf-16", "cp1252"]), errors="replace")
    read = read_table(encoded, known=lambda name: name in ("T", "P", "x1"))
    return [column.si(rng.choice(DIMENSIONS[:2])) for column in read.columns]


SAMPLES = {
    quantity: ["25 degC", "1.5e3 kPa(g)", "30 1/h", "4 Btu/(h ft degF)", "2 Nm³/h", "9 kg/m^3"],
    path: [
        *["V1.T", "gas.flows[methane]", "S1.fractions[0]", "gas.composition.propane"],
        *["fluid.kij[methane/propane]", "fluid.omega[n-pentane]", "V1.duty", "gas.mass_flow"],
    ],
    reaction: ["CO + 2 H2 -> CH3OH", "CO2 + H2 <=> CO + H2O", "1/2 CO + H2 = 0.5 methanol"],
    table: [
        "T (°C),P (kPa),x1\n25,101.3,0.5\n30,120,0.6\n",
        'A title\nT;P;x1\nK;bar;\n300,5;"1,2";0,5\n',
        "T/K\tP/bar\n300\t1e2\n# note\n310\t2 MPa\n",
    ],
}


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        start = rng.randint(0, len(text))
        end = min(start + rng.choice([0, 0, 1, 4]), len(text))
        piece = rng.choice([rng.choice(PIECES), rng.choice(PIECES), text[start:end], ""])
        text = text[:start] + (piece * rng.choice([1] * 12 + [2, 9, 5000]))[:20_000] + text[end:]
    return text


def out_of_time(*_):
    raise TimeoutError


def main(count, seed=0):
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGVTALRM, out_of_time)
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", TielineWarning)
    for parser, samples in SAMPLES.items():
        rng = random.Random(seed)
        for _ in range(count):
            text = damaged(rng.choice(samples), rng)
            signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS)
            try:
                parser(text, rng)
            except TielineError:
                pass
            except Exception as error:
                print(f"{parser.__name__} {text!a:.100}: {error!a:.100}")
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
