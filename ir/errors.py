"""What the IR, its passes and the back ends raise. The driver words these as diagnostics."""

from __future__ import annotations


class TooLargeError(Exception):
    """The job needs more than the stated limit of this name allows."""

    def __init__(self, limit: str, advice: str, origin: object = None) -> None:
        super().__init__(limit, advice)
        self.limit = limit
        self.advice = advice
        self.origin = origin


class UnsupportedError(Exception):
    """The target cannot take the circuit. `origin` is that of the operation at fault, if one is."""

    def __init__(self, what: str, remedy: str, origin: object = None, code: str = "unsupported") -> None:
        super().__init__(what, remedy)
        self.what = what
        self.remedy = remedy
        self.origin = origin
        self.code = code


class InvalidCircuitError(Exception):
    """A circuit breaks a rule of the IR, which is a fault in the compiler and not in the program."""
