"""Asks for an optional package, with the command that installs it."""

from __future__ import annotations

from importlib import import_module

from lqc.frontend.diagnostics import Coded, LqcError

_EXTRAS = {
    "dask": ("`--scheduler` needs", ("distributed",)),
    "draw": ("pictures need", ("matplotlib", "pylatexenc")),
    "lsp": ("`lqc lsp` needs", ("pygls",)),
    "repl": ("the REPL's prompt needs", ("prompt_toolkit", "pygments")),
}


def require_extra(extra: str) -> None:
    """Raises `LqcError` unless the packages of this extra are installed."""
    needs, packages = _EXTRAS[extra]
    for package in packages:
        try:
            import_module(package)
        except ImportError:
            what = f"{needs} the package `{package}`, which is not installed"
            remedy = f'in your clone of lqc, run `pip install ".[{extra}]"`'
            raise LqcError(Coded("missing-extra", what, None, remedy)) from None
