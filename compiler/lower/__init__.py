"""The passes from a generated circuit to a placed program. passes.py lists them in order."""
