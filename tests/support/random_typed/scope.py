"""What a random program has at hand, and the seeded choices that it is made from."""

import random
from dataclasses import dataclass, field, replace
from itertools import count

_ANGLES = [
    "pi",
    "(pi / 2)",
    "(-pi / 2)",
    "(pi / 4)",
    "(3 * pi / 4)",
    "(pi / 3)",
    "(2 * pi)",
    "(-3 * pi)",
    "0",
    "0.7",
    "2.1",
]


@dataclass
class Scope:
    measuring: bool
    depth: int = 0
    owned: list = field(default_factory=list)
    """Qubit variables that must be used up."""
    borrowed: list = field(default_factory=list)
    """Places outside the block, which can only be updated."""
    closures: list = field(default_factory=list)
    """Single-use functions, as (name, type)."""
    bits: list = field(default_factory=list)
    integers: list = field(default_factory=list)
    reusable: list = field(default_factory=list)
    """Functions and circuits, as (name, kind, width, whether it measures)."""

    @property
    def places(self):
        return self.owned + self.borrowed

    def inner(self, *, owned=(), borrowed=(), closures=(), measuring=True):
        copies = {name: list(getattr(self, name)) for name in ("bits", "integers", "reusable")}
        linear = {"owned": list(owned), "borrowed": list(borrowed), "closures": list(closures)}
        return replace(self, measuring=self.measuring and measuring, depth=self.depth + 1, **copies, **linear)

    def unitary(self):
        return self.inner(measuring=False)


class Choices:
    """Each program favours a few forms, so that they meet each other far more often than by even chances."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.fuel = self.random.choice([6, 10, 16, 24])
        self.definitions = []
        self._serials = count()
        self._tastes = {}

    def name(self, prefix):
        return f"{prefix}{next(self._serials)}"

    def names(self, prefix, how_many):
        return [self.name(prefix) for _ in range(how_many)]

    def chance(self, probability=0.5):
        return self.random.random() < probability

    def one(self, options):
        return self.random.choice(options.split() if isinstance(options, str) else options)

    def some(self, options, least=1, most=3):
        return self.random.sample(options, self.random.randint(min(least, len(options)), min(most, len(options))))

    def shuffled(self, options):
        return self.random.sample(options, len(options))

    def form(self, forms):
        """One of the keys, by its weight. A weight may be False, where the form does not fit."""
        for form in forms:
            self._tastes.setdefault(form.__name__, self.one([0.05, 0.3, 1, 1, 5]))
        return self.random.choices(
            list(forms), [weight * self._tastes[form.__name__] for form, weight in forms.items()]
        )[0]

    def may_grow(self, scope):
        self.fuel -= 1
        return self.fuel > 0 and scope.depth < 9

    def angle(self, scope):
        if scope.integers and self.chance():
            return f"(pi / 2^{self.one(scope.integers)})"
        if self.chance(0.1):
            return f"(pi * {self.number(2)} / {self.one('2 4 3 8.0')})"
        return self.one(_ANGLES)

    def number(self, depth):
        if not depth:
            return self.one("2 3 5 (-2) (-7) (1/2) 1.5 (2^70)")
        a, b = self.number(depth - 1), self.number(self.random.randrange(depth))
        divided = [f"({a} {operator} {self.number(0)})" for operator in ("/", "//", "%")]
        others = [f"(min {a} {b})", f"(abs {a})", f"(floor {a})", f"({a}^2)", f"(if {a} <= {b} then 3 else -1)"]
        return self.one([*(f"({a} {operator} {b})" for operator in "+-*"), *divided, *others])

    def bit(self, bits, depth=2):
        if not bits or self.chance(0.04):
            return self.one("true false")
        if not depth or self.chance(0.45):
            return self.one(bits[-3:] if self.chance() else bits)
        a, b, c = (self.bit(bits, depth - 1) for _ in range(3))
        return self.one(
            [
                *(f"({a} {operator} {b})" for operator in ("&&", "||", "&&", "||", "==", "!=")),
                f"(not {a})",
                f"(if {a} then {self.one('0 1')} else {self.one('0 1')} : bit)",
                f"(xor {a} {b})",
                f"({a} == {self.one('0 1')})",
                f"(if {a} then {b} else {c})",
                f"(let t = {a} in xor (t && {b}) ({c} || t))",
                f"(case ({a}, {b}) of (true, false) -> {c} | (_, true) -> true | _ -> false)",
            ]
        )


def tupled(items):
    return items[0] if len(items) == 1 else f"({', '.join(items)})"


def listed(items):
    return f"[{', '.join(items)}]"


def used(qubit):
    """The one use of a qubit variable, marked so that it can be doubled or deleted."""
    return f"«{qubit}»"


def braces(lines):
    return "{\n" + "".join(f"  {line}\n" for text in lines for line in text.split("\n")) + "}"
