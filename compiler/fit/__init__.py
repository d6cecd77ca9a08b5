"""Passes that take out of a program what hardware cannot do: loops, and measurements and resets under a condition."""
