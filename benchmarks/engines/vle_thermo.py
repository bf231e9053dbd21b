"""vle-thermo (Rust). It finds two phases at most, and works in kPa."""

from types import SimpleNamespace

import vle
from judge import R

PACKAGE = "vle-thermo"

MAX_ITERATIONS = 5000  # With its default of 200 it gives up near critical points.


class Flasher:
    def __init__(self, grid):
        components = [
            vle.components.Component(
                name=c["name"],
                mw=c["molar_mass"] * 1e3,
                tc=c["Tc"],
                pc=c["Pc"] / 1e3,
                omega=c["omega"],
                cp_coeffs=[*(term / R for term in c["cp"]), 0.0],
            )
            for c in grid["fluid"]["components"]
        ]
        self.z, self.system = grid["z"], vle.System(components, eos="PR", kij=grid["fluid"]["kij"])

    def tp(self, T, P):
        return self.system.flash_pt(T, P / 1e3, self.z, max_iter=MAX_ITERATIONS)

    def tp_many(self, T, P, threads):
        # As for us, no point starts from its neighbor.
        return self.system.flash_pt_batch(
            T, P / 1e3, self.z, warm_start=False, parallel=threads > 1, max_iter=MAX_ITERATIONS
        )

    def phases(self, answer):
        if not answer.two_phase:
            return [(1.0, self.z)]
        return [(answer.beta, answer.y), (1 - answer.beta, answer.x)]

    def each(self, batch):
        rows = zip(batch.converged, batch.two_phase, batch.beta, batch.x, batch.y, strict=True)
        return [
            SimpleNamespace(two_phase=two_phase, beta=beta, x=x, y=y) if converged else None
            for converged, two_phase, beta, x, y in rows
        ]
