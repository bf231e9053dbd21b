"""thermopack (Fortran). It finds two phases at most, and counts components from 1."""

import itertools
import warnings

from judge import R
from thermopack.cubic import cubic

PACKAGE = "thermopack"

CP_POLYNOMIAL = 8  # Its code for Cp/R in powers of T.
OFFSET = 1.0  # It takes an enthalpy of formation or an entropy of zero as missing.
LOWEST_P = 1e4  # Where our envelopes begin and end.

# Its answers are judged all the same.
warnings.filterwarnings("ignore", "PH solver not fully converged")


class Flasher:
    def __init__(self, grid):
        components, kij = grid["fluid"]["components"], grid["fluid"]["kij"]
        numbers = range(1, len(components) + 1)
        self.z, self.eos = grid["z"], cubic(",".join("PSEUDO" for _ in numbers), "PR")
        self.eos.init_pseudo(
            ",".join(f"X{i}" for i in numbers),
            *([c[key] for c in components] for key in ("Tc", "Pc", "omega", "molar_mass")),
        )
        for i, j in itertools.combinations(numbers, 2):
            self.eos.set_kij(i, j, kij[i - 1][j - 1])
        for i, component in enumerate(components, 1):
            self.eos.set_ideal_cp(i, CP_POLYNOMIAL, [c / R for c in component["cp"]])
        for i in numbers:
            self.eos.set_enthalpy_of_formation(i, OFFSET)
            self.eos.set_standard_entropy(i, OFFSET)

    def tp(self, T, P):
        return self.eos.two_phase_tpflash(T, P, self.z)

    def ph(self, P, H):
        return self.eos.two_phase_phflash(P, self.z, H + OFFSET, temp=300.0)

    def bubble(self, T):
        return self.eos.bubble_pressure(T, self.z)[0]

    def envelope(self):
        return self.eos.get_envelope_twophase(LOWEST_P, self.z, maximum_pressure=5e7)

    def phases(self, answer):
        if answer.phase != self.eos.TWOPH:
            return [(1.0, self.z)]
        return [(answer.betaV, answer.y), (1 - answer.betaV, answer.x)]

    def temperature(self, answer):
        return answer.T
