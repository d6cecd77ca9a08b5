"""Seeded, well-formed λq programs. Each use of a linear variable is marked, so that a test can copy or drop it."""

import re
from random import Random
from typing import NamedTuple

_USE = re.compile(r"‹(\w+)›")
_MOST_QUBITS = 5
_ONE_QUBIT = ["H", "H", "H", "S", "T", "R3", "X", "Y", "Z"]
_LIBRARY = {
    "nil": r"def nil = \!x. \!y. x !id",
    "pair": r"def pair h t = \!x. \!y. y h t",
    "map": r"def map !f xs = case xs of () -> () | h : t -> f h : map !f t",
    "each": r"def each !f = fix !(\!again. \xs. xs !(\!_. ()) !(\h. \t. cons (f h) (again t)))",
    "append": r"def append x y = (case x of (h : t -> \u. h : append t u, () -> id)) y",
    "reverse": r"def reverse xs = case xs of () -> () | h : t -> append (reverse t) [h]",
    "times": r"def times !n !f x = case n of zero -> x | suc m -> times !m !f (f x)",
}


class Marked(str):
    """A program whose uses of linear variables stand between ‹ and ›."""

    @property
    def text(self):
        return _USE.sub(r"\1", self)

    def with_a_use_changed(self, random, replacement):
        """`replacement` is a term in which `{0}` is the variable."""
        use = random.choice(list(_USE.finditer(self)))
        return Marked(self[: use.start()] + replacement.format(use[1]) + self[use.end() :]).text


def meaningful_program(seed):
    """One that reduces to a list of qubits."""
    writer = _Writer(Random(seed))
    main = writer.block([], [], 2 if seed % 4 == 0 else 1, fresh=writer.random.randint(2, _MOST_QUBITS))
    return _program(writer.definitions, main)


def _program(definitions, main):
    text = "\n".join([*definitions, f"def main = {main}"])
    for name, definition in reversed(_LIBRARY.items()):
        if re.search(rf"\b{name}\b", text):
            text = f"{definition}\n{text}"
    return Marked(f"#lang lambda-q\n{text}\n")


class _Reusable(NamedTuple):
    """A name for a function on a list of so many qubits or, if it `makes` them, for such a list."""

    name: str
    width: int
    makes: bool


class _Writer:
    """Writes terms that take some qubits to a list of them, in as many roundabout ways as it knows."""

    def __init__(self, random):
        self.random = random
        self.definitions = []
        self._serial = 0

    def name(self, stem):
        self._serial += 1
        return f"{stem}{self._serial}"

    def list_of(self, items):
        """Any spelling of a list. The last is not a value's encoding: it reduces its head when it is taken apart."""
        kind = self.random.randrange(9)
        if not items:
            return self.random.choice(["()", "[]", "nil"])
        if kind < 4:
            return f"({', '.join(items)})" if len(items) > 1 and kind else f"[{', '.join(items)}]"
        head, tail = items[0], self.list_of(items[1:])
        spellings = ["(({}) : {})", "(cons ({}) {})", "(pair ({}) {})", "(append [{}] {})", r"(\!x. \!y. y ({}) {})"]
        return spellings[kind - 4].format(head, tail)

    def pattern(self, names):
        kind = self.random.randrange(3)
        if kind == 0:
            return f"({' : '.join(names)} : ())"
        if kind == 1 and len(names) > 1:
            return f"({names[0]} : {self.pattern(names[1:])})"
        return f"({', '.join(names)})" if len(names) > 1 else f"[{names[0]}]"

    def bind(self, pattern, value, body):
        kind = self.random.randrange(4)
        if kind == 0:
            return rf"((\{pattern}. {body}) ({value}))"
        if kind == 1 and pattern.lstrip("!").isalnum():
            keyword = self.random.choice(["λ", "lambda"]) + "!" * pattern.startswith("!")
            return f"(({keyword} ({pattern.lstrip('!')}) {body}) ({value}))"
        return f"let {pattern} = {value} in {body}"

    def block(self, qubits, reusable, depth, fresh=0, steps=None):
        """A term that uses each of these variables, makes `fresh` more qubits, and gives them all as a list."""
        random = self.random
        steps = random.randint(1, 1 + depth) if steps is None else steps
        if fresh and (not qubits or not steps or random.random() < 0.6):
            made = [self.name("q") for _ in range(random.randint(1, fresh))]
            source = self.source(len(made), reusable, depth)
            return self.bind(
                self.pattern(made), source, self.block(qubits + made, reusable, depth, fresh - len(made), steps)
            )
        if not steps:
            return self.list_of([self.qubit(f"‹{each}›") for each in random.sample(qubits, len(qubits))])
        if depth and random.random() < 0.25:
            new = _Reusable(
                self.name("f"), random.randint(1, min(3, fresh or len(qubits))), fresh and random.random() < 0.5
            )
            make = self.source if new.makes else self.function
            value = f"!({make(new.width, reusable, depth - 1)})"
            return self.bind(f"!{new.name}", value, self.block(qubits, [*reusable, new], depth, fresh, steps - 1))
        taken = random.sample(qubits, random.randint(1, min(4, len(qubits))))
        given = [random.choice([each, self.name("q")]) for each in taken]
        rest = self.block([each for each in qubits if each not in taken] + given, reusable, depth, fresh, steps - 1)
        return self.bind(self.pattern(given), self.action(taken, reusable, depth), rest)

    def qubit(self, term):
        return f"{self.random.choice(_ONE_QUBIT)} {term}" if self.random.random() < 0.6 else term

    def source(self, width, reusable, depth):
        if known := [each.name for each in reusable if each.makes and each.width == width]:
            return self.random.choice(known)
        if depth and self.random.random() < 0.2:
            self.definitions.append(f"def {(name := self.name('s'))} = {self.block([], [], depth - 1, width)}")
            return name
        if self.random.random() < 0.3:
            return rf"((\!r. {self.list_of(['r'] * width)}) !({self.qubit(self.random.choice('01'))}))"
        return self.list_of([self.qubit(self.random.choice("01")) for _ in range(width)])

    def natural(self):
        number = self.random.randrange(5)
        return self.random.choice([f"#{number}", f"(suc #{number})", f"(times !#{number} !suc zero)"])

    def action(self, qubits, reusable, depth):
        """As `block`, but it may capture the qubits in a closure, or hand them to both arms of a `case`."""
        kind = self.random.randrange(7) if depth else 6
        if kind == 0:
            zero, other = (self.block(qubits, reusable, depth - 1) for _ in range(2))
            return f"case {self.natural()} of zero -> {zero} | suc _ -> {other}"
        if kind == 1:
            closure, last = self.name("k"), self.name("q")
            body = self.block([*qubits[1:], last], reusable, depth - 1)
            return self.bind(closure, rf"\{last}. {body}", f"‹{closure}› ({self.qubit(f'‹{qubits[0]}›')})")
        if kind == 2:
            names = [self.name("q") for _ in qubits]
            self.definitions.append(
                f"def {(name := self.name('g'))} {' '.join(names)} = {self.block(names, [], depth - 1)}"
            )
            return " ".join([self.random.choice([name, f"id {name}"]), *[f"‹{each}›" for each in qubits]])
        return f"({self.function(len(qubits), reusable, depth)}) {self.list_of([f'‹{each}›' for each in qubits])}"

    def function(self, width, reusable, depth):
        """A function from a list of `width` qubits to another."""
        random = self.random
        known = [each.name for each in reusable if not each.makes and each.width == width]
        gates = {2: ["cnot", "cX", "cZ", "swap", f"cR !{self.natural()}"], 3: ["toffoli"]}.get(width, [])
        kind = random.randrange(7 if depth else 4)
        if kind < 3 and known + gates:
            return random.choice(known * 3 + gates)
        if kind < 4:
            return random.choice([f"map !{random.choice(_ONE_QUBIT)}", f"each !{random.choice(_ONE_QUBIT)}", "reverse"])
        if kind == 4:
            return f"times !#{random.randrange(4)} !({self.function(width, reusable, depth - 1)})"
        names = [self.name("q") for _ in range(width)]
        body = self.block(names, reusable, depth - 1)
        if kind == 5:
            return rf"\{self.pattern(names)}. {body}"
        tail = self.pattern(names[1:]) if width > 1 else "()"
        return rf"\xs. case ‹xs› of () -> () | {names[0]} : {tail} -> {body}"


def arbitrary_program(seed):
    """A small one with no regard for meaning, which may well be stuck or endless."""
    random = Random(seed)

    def term(linear, reusable, size):
        if size <= 0 and len(linear) < 2:
            constants = [
                "0",
                "1",
                "0",
                "1",
                "()",
                "nil",
                "H",
                "X",
                "cnot",
                "id",
                "cons",
                "pair",
                "#1",
                "suc",
                "cR",
                "fix",
            ]
            return f"‹{linear[0]}›" if linear else random.choice(constants + 4 * reusable)
        name, kind = f"x{random.getrandbits(20)}", random.randrange(12) if size > 0 else random.choice([0, 5])
        left = [each for each in linear if random.random() < 0.5]
        right = [each for each in linear if each not in left]

        def part(linear, more=()):
            return term(linear, [*reusable, *more], size - random.randint(1, 3))

        forms = [
            lambda: f"({part(left)} {part(right)})",
            lambda: rf"(\{name}. {part([*linear, name])})",
            lambda: rf"(\!{name}. {part(linear, [name])})",
            lambda: f"({part(linear)} !{part([])})",
            lambda: f"({part(left)} : {part(right)})",
            lambda: f"({part(left)}, {part(right)})",
            lambda: f"(let {name} = {part(left)} in {part([*right, name])})",
            lambda: f"(let !{name} = !{part([])} in {part(linear, [name])})",
            lambda: f"(let {name} : {name}t = {part(left)} in {part([*right, name, name + 't'])})",
            lambda: f"(case {part(linear)} of () -> {part([])} | {name} : {name}t -> {part([name, name + 't'])})",
            lambda: f"(case #{size % 2} of zero -> {part(linear)} | suc {name} -> {part(linear, [name])})",
            lambda: rf"(\!{name}. \!{name}y. {name}y {part(left, [name])} {part(right, [name + 'y'])})",
        ]
        return forms[kind]()

    return _program([], term([], [], random.randint(1, 6)))
