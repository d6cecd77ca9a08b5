"""The prelude and the `std` modules, written in the language."""

from pathlib import Path

FOLDER = Path(__file__).parent
