"""Many solves of one flowsheet: sweeps, sensitivity, uncertainty and optimization."""
