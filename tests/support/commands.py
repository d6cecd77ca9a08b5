"""Ways to run the product as a user does."""

import subprocess
import sys
from pathlib import Path

import pytest

import lqc

ROOT = Path(__file__).parents[2]


def run_lqc(*arguments, stdin=None, **options):
    """The command in a process of its own."""
    command = [sys.executable, "-m", "lqc", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", timeout=300, **options)


def refusal(text, **options):
    """The error with which a program is refused."""
    with pytest.raises(lqc.LqcError) as caught:
        lqc.compile(text, **options).qasm()
    return caught.value
