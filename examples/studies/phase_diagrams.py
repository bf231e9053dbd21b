"""Phase diagrams of two binaries that form two liquids: water/benzene and methane/n-hexane.

They are the cases of Galván Sánchez and Salinas Juárez, "Termodinámica del equilibrio líquido
líquido vapor" (UNAM), chapter 6. That work prints no parameters, so these are Peng-Robinson's, with
a kij that gives its 12 % of water in benzene, and one that gives methane/n-hexane three phases at
all its temperatures. The script writes two pictures to the current folder.
"""

from matplotlib.figure import Figure

from tieline.thermo import Component, Cubic, Fluid, gibbs_diagram, pxy_diagram

UNITS = {"T": "K", "P": "bar", "G": "J/mol"}
# That work's table 6.1. It is headed 447 K, but the vapor pressures show that 477 K is meant.
MEASURED = {"T (K)": [477], "P (atm)": [29.8], "x water": [0.127], "y water": [0.54]}


def binary(first: Component, second: Component, kij: float) -> Fluid:
    return Fluid([first, second], Cubic("PR", alpha="peng_robinson", kij=[[0, kij], [kij, 0]]))


def water_and_benzene() -> Fluid:
    water = Component("water", Tc=647.096, Pc=22.064e6, omega=0.3443)
    return binary(water, Component("benzene", Tc=562.05, Pc=4.895e6, omega=0.2103), 0.395)


def methane_and_hexane() -> Fluid:
    methane = Component("methane", Tc=190.56, Pc=4.599e6, omega=0.0115)
    return binary(methane, Component("n-hexane", Tc=507.6, Pc=3.025e6, omega=0.3013), 0.02)


def draw_water_and_benzene() -> Figure:
    """The region of vapor and benzene shrinks as T rises, and the three-phase line ends."""
    fluid, figure = water_and_benzene(), Figure(figsize=(10, 16), layout="constrained")
    tangent, *isotherms, by_pressure, by_composition = figure.subplots(4, 2).flat
    line = fluid.three_phase_line()

    gibbs_diagram(fluid, T=477.0, P=line.at(T=477.0).P).plot(tangent, units=UNITS)
    for ax, T in zip(isotherms, (477.0, 498.2, 528.2, 541.3, 568.2), strict=True):
        pxy_diagram(fluid, T=T).plot(ax, units=UNITS, measured=MEASURED if T == 477 else None)

    warm = line.T > 350
    by_pressure.plot(line.T[warm], line.P[warm] / 1e5, color="black")
    by_pressure.set(title="Three-phase line", xlabel="Temperature, K", ylabel="Pressure, bar")
    benzene_rich, water_rich = line.x[warm, 1:].min(axis=1), line.x[warm, 1:].max(axis=1)
    for x, name in ((line.x[warm, 0], "vapor"), (benzene_rich, "benzene"), (water_rich, "water")):
        by_composition.plot(x, line.T[warm], label=name)
    by_composition.set(title="Its phases", xlabel="Mole fraction of water", ylabel="Temperature, K")
    by_composition.legend(frameon=False, loc=(0.62, 0.05))
    return figure


def draw_methane_and_hexane() -> Figure:
    """Above the three-phase line lie two liquids, and a narrow region of vapor and light liquid."""
    fluid, figure = methane_and_hexane(), Figure(figsize=(10, 12), layout="constrained")
    line = fluid.three_phase_line()
    for (whole, detail), T in zip(figure.subplots(3, 2), (180.0, 185.0, 190.0), strict=True):
        isotherm, P = pxy_diagram(fluid, T=T), line.at(T=T).P / 1e5
        isotherm.plot(whole, units=UNITS)
        isotherm.plot(detail, units=UNITS, xlim=(0.7, 1.0), ylim=(P - 1.5, P + 1.5))
    return figure


def main() -> None:
    for fluid, draw, temperatures, name in (
        (water_and_benzene(), draw_water_and_benzene, (477.0, 498.2), "water_benzene"),
        (methane_and_hexane(), draw_methane_and_hexane, (180.0, 185.0, 190.0), "methane_hexane"),
    ):
        line = fluid.three_phase_line()
        print(f"{' + '.join(fluid.names)}, with the fraction of {fluid.names[0]} in each phase:")
        for state in (line.at(T=T) for T in temperatures):
            x = ", ".join(f"{phase.kind} {phase.x[0]:.6f}" for phase in state.phases)
            print(f"  three phases at {state.T:g} K and {state.P / 1e6:.4f} MPa: {x}")
        for end in filter(None, (line.lower_end, line.upper_end)):
            print(f"  critical end point at {end.T:.2f} K and {end.P / 1e6:.4f} MPa")
        draw().savefig(f"{name}.png", dpi=120)
        print(f"  wrote {name}.png")


if __name__ == "__main__":
    main()
