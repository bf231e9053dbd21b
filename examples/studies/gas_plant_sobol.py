"""What decides the gas plant's liquids and its compressor's power: operation, feed or model?

Sobol's indices share each output's variance among the uncertain inputs, two of which are
interaction parameters of the equation of state. The ranges are illustrative. It needs SALib.
"""

from scipy.stats import norm

from tieline.examples import gas_plant
from tieline.flowsheet import Indices, plot_indices, sobol

UNCERTAIN = {
    "JT.P": ("43 bar", "47 bar"),
    "E1.minimum_approach": ("6 K", "10 K"),
    "rich gas.T": (norm(35, 2), "degC"),
    "rich gas.composition[propane]": (0.038, 0.046),
    "K1.polytropic_efficiency": (0.77, 0.83),
    "fluid.kij[methane/propane]": (0.0, 0.03),
    "fluid.kij[methane/n-butane]": (0.0, 0.04),
}
OUTPUTS = ["ngl.mass_flow", "K1.power"]


def study(samples: int = 128) -> Indices:
    return sobol(gas_plant.build(), UNCERTAIN, OUTPUTS, samples=samples)


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    indices = study()
    print(indices)
    figure, axes = plt.subplots(len(OUTPUTS), figsize=(8, 8), layout="constrained")
    for output, ax in zip(OUTPUTS, axes, strict=True):
        plot_indices(indices, output, ax=ax)
    plt.show()
