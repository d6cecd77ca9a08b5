"""The optional packages of drawings and of the REPL."""

from __future__ import annotations

from importlib import import_module

from lqc.backends.ibm.errors import ServiceError
from lqc.faults import service_faults

_EXTRAS = {
    "draw": ("pictures need", ("matplotlib", "pylatexenc")),
    "repl": ("the REPL's prompt needs", ("prompt_toolkit", "pygments")),
}


@service_faults()
def require_extra(extra: str) -> None:
    """Raises `LqcError` unless the packages of this extra are installed."""
    needs, packages = _EXTRAS[extra]
    for package in packages:
        try:
            import_module(package)
        except ImportError:
            what = f"{needs} the package `{package}`, which is not installed"
            raise ServiceError("missing-extra", what, f'in your clone of lqc, run `pip install ".[{extra}]"`') from None
