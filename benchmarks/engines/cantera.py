"""Cantera (C++). Each species gets a constant Gibbs energy, so that the problem is the same."""

import cantera as ct
import numpy as np

PACKAGE = "cantera"

SOLVERS = ("element_potential", "gibbs", "vcs")


class ChemicalSolver:
    def __init__(self, species, T, P, P_ref, solver):
        self.T, self.P, self.solver = T, P, solver
        self.is_gas = np.array([one.phase == "gas" for one in species])
        self.order = np.argsort(~self.is_gas, kind="stable")
        made = [_species(one, T, P_ref) for one in species]
        gases = [one for one, is_gas in zip(made, self.is_gas, strict=True) if is_gas]
        self.gas = ct.Solution(thermo="ideal-gas", species=gases)
        solids = [
            ct.Solution(thermo="fixed-stoichiometry", species=[made[i]])
            for i in self.order[len(gases) :]
        ]
        # A lone gas needs no Mixture, and is faster without one.
        self.mixture = (
            ct.Mixture([(phase, 1.0) for phase in (self.gas, *solids)]) if solids else None
        )

    def arranged(self, feed):
        return np.asarray(feed, dtype=float)[self.order]

    def equilibrate(self, feed):
        if self.mixture is None:
            self.gas.TPX = self.T, self.P, feed
            self.gas.equilibrate("TP", solver=self.solver)
            return self.gas.X
        self.mixture.T, self.mixture.P, self.mixture.species_moles = self.T, self.P, feed
        self.mixture.equilibrate("TP", solver=self.solver, max_steps=5000)
        return self.mixture.species_moles

    def amounts(self, answer, feed):
        if self.mixture is None:  # Mole fractions, which the mass of the feed turns into moles.
            answer = (
                answer * (feed @ self.gas.molecular_weights) / (answer @ self.gas.molecular_weights)
            )
        return answer[np.argsort(self.order)]


def _species(one, T, P_ref):
    thermo = {"model": "constant-cp", "T0": T, "h0": 1e3 * one.mu0, "reference-pressure": P_ref}
    data = {"name": one.name, "composition": dict(one.elements), "thermo": thermo}
    if one.phase != "gas":  # So dense that pressure adds nothing to its Gibbs energy.
        data["equation-of-state"] = {"model": "constant-volume", "density": 1e12}
    return ct.Species.from_dict(data)
