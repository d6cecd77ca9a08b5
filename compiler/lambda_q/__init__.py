"""Circuits for λq."""
