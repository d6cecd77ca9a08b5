"""`python -m lqc`."""

from lqc.cli import run

run()
