"""Angles, exact where they are rational multiples of π."""

from __future__ import annotations

import math
from typing import NamedTuple

_TOLERANCE = 1e-14


class PiFraction(NamedTuple):
    """`numerator * π / denominator`, in lowest terms with a positive denominator."""

    numerator: int
    denominator: int


Angle = PiFraction | float


def pi_times(numerator: int, denominator: int = 1) -> PiFraction:
    """The angle in lowest terms and within ±4π, which is a period of every gate."""
    common = math.gcd(numerator, denominator)
    numerator, denominator = numerator // common, denominator // common
    reduced = abs(numerator) % (4 * denominator)
    return PiFraction(reduced if numerator > 0 else -reduced, denominator)


def radians(angle: Angle) -> float:
    return angle.numerator / angle.denominator * math.pi if isinstance(angle, PiFraction) else angle


def negated(angle: Angle) -> Angle:
    return PiFraction(-angle.numerator, angle.denominator) if isinstance(angle, PiFraction) else -angle


def multiple_of(angle: Angle, divisor: int) -> int | None:
    """The `k` for which the angle is `k * π / divisor`, if there is one. A float may be off by its rounding."""
    if isinstance(angle, PiFraction):
        return angle.numerator * (divisor // angle.denominator) if divisor % angle.denominator == 0 else None
    if abs(angle) > 4 * math.pi:
        return None
    nearest = round(angle * divisor / math.pi)
    return nearest if math.isclose(angle, nearest * math.pi / divisor, rel_tol=_TOLERANCE) else None
