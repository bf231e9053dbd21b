"""`Fluid.stability` reports the least tangent-plane distance, and not merely that there is one."""

import numpy as np

from tieline.thermo import Fluid


def test_a_shallow_minimum_near_a_critical_point():
    z = {"H2S": 0.116449, "methane": 0.821073, "ethylene": 0.062478}
    fluid, at = Fluid(z), {"T": 220.1715, "P": 6.7063e6}

    def ln_f(x):
        (phase,) = fluid.flash(x, **at, max_phases=1).phases
        return np.log(phase.x) + phase.ln_phi

    def distance(x):
        return x @ (ln_f(x) - ln_f(z))

    test = fluid.stability(z, **at)
    assert abs(test.distance - distance(test.x)) < 1e-12
    assert test.distance <= min(distance(phase.x) for phase in fluid.flash(z, **at).phases) < 0
