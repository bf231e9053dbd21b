"""Reactions and chemical equilibrium."""
