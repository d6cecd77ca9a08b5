"""Exact scalars: the numbers that are made of rationals, `i` and √2."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

# A program's amplitudes take few values, so most of its arithmetic is looked up.
_REMEMBERED = 4096
_LONGEST_SHOWN_BITS = 10_000


class Scalar(NamedTuple):
    """`(a + b√2 + (c + d√2)i) / denominator`, in lowest terms, so that equal numbers are equal tuples."""

    a: int
    b: int = 0
    c: int = 0
    d: int = 0
    denominator: int = 1

    def __bool__(self) -> bool:
        return self != ZERO

    def __complex__(self) -> complex:
        return complex(_real(self.a, self.b, self.denominator), _real(self.c, self.d, self.denominator))

    def __str__(self) -> str:
        """As it can be written in a program."""
        if self.bits > _LONGEST_SHOWN_BITS:
            return f"(a number of {self.bits:,} bits)"
        # b√2 is 2b/√2, as the paper has it.
        parts = [(self.a, "", ""), (2 * self.b, "", "√2"), (self.c, "i", ""), (2 * self.d, "i", "√2")]
        shown = [_part(Fraction(count, self.denominator), unit, root) for count, unit, root in parts if count]
        return f"({' + '.join(shown).replace('+ -', '- ')})" if len(shown) > 1 else "".join(shown) or "0"

    @property
    def bits(self) -> int:
        return (abs(self.a) | abs(self.b) | abs(self.c) | abs(self.d) | self.denominator).bit_length()


ZERO, ONE, MINUS_ONE = Scalar(0), Scalar(1), Scalar(-1)
NAMED = {"i": Scalar(0, c=1), "sqrt2": Scalar(0, b=1)}


def _real(whole: int, roots: int, denominator: int) -> float:
    """√2 is taken to enough places that nothing is lost where the two parts nearly cancel."""
    places = 64 + 2 * roots.bit_length()
    irrational = math.isqrt(2 * roots * roots << 2 * places)
    return ((whole << places) + (irrational if roots > 0 else -irrational)) / (denominator << places)


def _part(share: Fraction, unit: str, root: str) -> str:
    size = abs(share.numerator)
    above = str(size) if not unit else unit if size == 1 else f"{size}*{unit}"
    below = [str(each) for each in (share.denominator, root) if each not in (1, "")]
    return "-" * (share < 0) + "/".join([above, *below])


def in_lowest_terms(a: int, b: int, c: int, d: int, denominator: int) -> Scalar:
    common = math.gcd(denominator, a, b, c, d) * (1 if denominator > 0 else -1)
    return Scalar(a // common, b // common, c // common, d // common, denominator // common)


def from_text(digits: str) -> Scalar:
    """An integer or a decimal. By way of `Decimal`, because `int` refuses to read more than a few thousand digits."""
    numerator, denominator = Decimal(digits).as_integer_ratio()
    return Scalar(numerator, denominator=denominator)


@lru_cache(_REMEMBERED)
def plus(x: Scalar, y: Scalar) -> Scalar:
    m, n = x.denominator, y.denominator
    return in_lowest_terms(x.a * n + y.a * m, x.b * n + y.b * m, x.c * n + y.c * m, x.d * n + y.d * m, m * n)


@lru_cache(_REMEMBERED)
def times(x: Scalar, y: Scalar) -> Scalar:
    return in_lowest_terms(
        x.a * y.a - x.c * y.c + 2 * (x.b * y.b - x.d * y.d),
        x.a * y.b + x.b * y.a - x.c * y.d - x.d * y.c,
        x.a * y.c + x.c * y.a + 2 * (x.b * y.d + x.d * y.b),
        x.a * y.d + x.d * y.a + x.b * y.c + x.c * y.b,
        x.denominator * y.denominator,
    )


def conjugate(x: Scalar) -> Scalar:
    return Scalar(x.a, x.b, -x.c, -x.d, x.denominator) if x.c or x.d else x


def squared_modulus(x: Scalar) -> Scalar:
    return times(conjugate(x), x)


def inverse(x: Scalar) -> Scalar:
    """Of a scalar that is not 0. Its conjugate clears `i` from below the line, and the same trick clears √2."""
    whole, roots, _, _, denominator = squared_modulus(x)
    below = whole * whole - 2 * roots * roots
    return times(conjugate(x), in_lowest_terms(whole * denominator, -roots * denominator, 0, 0, below))
