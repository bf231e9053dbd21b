"""Tieline, through its public interface."""

from references import flowsheet_of, fluid_of

PACKAGE = "tieline"


class Flasher:
    def __init__(self, grid, max_phases=3):
        self.fluid, self.z, self.max_phases = fluid_of(grid["fluid"]), grid["z"], max_phases

    def tp(self, T, P):
        return self.fluid.flash(self.z, T=T, P=P, max_phases=self.max_phases)

    def ph(self, P, H):
        return self.fluid.flash(self.z, P=P, H=H, max_phases=self.max_phases)

    def tp_many(self, T, P, threads):
        return self.fluid.flash_many(self.z, T=T, P=P, max_phases=self.max_phases, threads=threads)

    def bubble(self, T):
        return self.fluid.bubble_point(self.z, T=T).P

    def envelope(self):
        envelope = self.fluid.envelope(self.z)
        return envelope.T, envelope.P

    def phases(self, state):
        return [(phase.fraction, phase.x) for phase in state.phases]

    def temperature(self, state):
        return state.T

    def each(self, states):
        return list(states)


class Plant:
    def __init__(self, name):
        self.flowsheet = flowsheet_of(name)

    def solve(self):
        self.result = self.flowsheet.solve()

    def flows(self, name):
        return self.result.streams[name].flows
