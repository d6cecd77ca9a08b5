"""The formatter of the typed language."""
