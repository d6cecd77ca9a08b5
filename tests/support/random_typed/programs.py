"""Random well-typed programs that keep their promises, and wrong ones that copy or drop a qubit.

A type is `("qubit",)`, `("bit",)`, `("tuple", types)`, `("list", type, length)`, `("data", constructor, type)`,
`("function", width)`, `("circuit", width)` or, for a single-use function, `("closure", takes a qubit, type)`.
"""

import re
from itertools import count

from support.random_typed.functions import Functions
from support.random_typed.scope import Choices, Scope, braces, listed, tupled, used
from support.random_typed.statements import LAMBDA, MOST_QUBITS, Statements

_QUBIT, _BIT = ("qubit",), ("bit",)
# Most are short, since many short programs find more in a second than a few long ones.
_SHORT, _LONG, _LOOP = 900, 2_500, 500
# A program gets those that it names.
_HELPERS = {
    "qft|inverse_qft": "import std.fourier",
    "add": "import std.arithmetic",
    "Wrap": "data Wrapped 'a = Wrap 'a",
    "unleft": "def unleft s = case s of Left x -> x | Right x -> x",
    "twice": "def twice f x = f (f x)",
    "compose": "def compose f g x = f (g x)",
    "beside": "def beside f g (x, y) = (f x, g y)",
    "inverse": "def inverse f = unbox (rev (box f))",
    "rotate": "def rotate xs = case xs of [] -> [] | x :: rest -> rest ++ [x]",
    "through_tree": """data Tree 'a = Leaf | Node (Tree 'a) 'a (Tree 'a)
def grow t x = case t of Leaf -> Node Leaf x Leaf | Node l y r -> Node (grow r x) y l
def flatten t = case t of Leaf -> [] | Node l x r -> flatten l ++ x :: flatten r
def through_tree xs = flatten (fold grow Leaf xs)""",
}
_COPIES = [
    "(let () = release Q in Q)",
    "(let g = \\(). Q in let () = release (g ()) in g ())",
    "(let (u, v) = (\\x. (x, x)) Q in let () = release u in v)",
    "(let l = [Q] in let _ = map release l in let [u] = l in u)",
]
_DROPS = [
    "|0>",
    "|0>",
    "(let _ = Q in |0>)",
    "((\\x y. y) Q |0>)",
    "(if true then Q else |0>)",
    "(let g = \\(). Q in |0>)",
]
_USE, _MOMENT = re.compile(r"«(\w+)»"), re.compile(r" *‹(\w+)›\n")


def qubits_in(kind):
    match kind:
        case ("tuple", kinds):
            return sum(map(qubits_in, kinds))
        case ("list", element, length):
            return length * qubits_in(element)
        case ("data", _, inner):
            return qubits_in(inner)
        case ("closure", takes_qubit, inner):
            return qubits_in(inner) - takes_qubit
    return int(kind == _QUBIT)


class Generator(Choices, Functions, Statements):
    def __init__(self, seed):
        super().__init__(seed)
        self.own_bits = set()
        """The bits that a `let` names, which a block may update."""

    def do(self, scope, kind, most=3):
        lines = self.statements(scope, most)
        lines += self.settled(scope, qubits_in(kind))
        return f"do {braces([*lines, self.value(scope, kind)])}"

    def settled(self, scope, qubits):
        """Lines after which the scope has no closure, and owns so many qubits."""
        lines = []
        while scope.closures:
            lines += self.call_closure(scope)
        while len(scope.owned) != qubits:
            lines += self.make(scope) if len(scope.owned) < qubits else self.measure(scope)
        return lines

    def kind(self, scope, qubits, depth=0):
        """A type that holds so many qubits."""
        forms = ["tuple"] * 2 + ["closure", "data"] if depth < 2 else []
        forms += ["list"] * (qubits > 0) + ["qubit"] * 6 * (qubits == 1)
        forms += [] if qubits else ["function", "circuit", *["bit"] * 3]
        match self.one(forms):
            case "tuple":
                first = self.random.randint(0, qubits)
                return "tuple", [self.kind(scope, share, depth + 1) for share in (first, qubits - first)]
            case "list":
                return "list", self.one([_QUBIT, _QUBIT, ("tuple", [_BIT, _QUBIT])]), qubits
            case "closure":
                takes_qubit = scope.measuring and self.chance()
                return "closure", takes_qubit, self.kind(scope, qubits + takes_qubit, depth + 1)
            case "data":
                return "data", self.one("Wrap Left Right"), self.kind(scope, qubits, depth + 1)
            case "function" | "circuit" as name:
                return name, self.one([1, 2])
            case name:
                return (name,)

    def value(self, scope, kind):
        """A term that uses up as many of the scope's qubits as the type holds."""
        match kind:
            case ("qubit",):
                return self.take(scope) if self.chance(0.8) else f"{self.gate(scope, 1)} {self.take(scope)}"
            case ("bit",):
                return self.bit(scope.bits)
            case ("tuple", kinds):
                return tupled([self.value(scope, each) for each in kinds])
            case ("list", element, length):
                return listed([self.value(scope, element) for _ in range(length)])
            case ("data", constructor, inner):
                return f"({constructor} ({self.value(scope, inner)}))"
            case ("closure", takes_qubit, inner):
                held = [self.take(scope)[1:-1] for _ in range(qubits_in(kind))]
                parameter = self.names("a", takes_qubit)
                return f"(\\{tupled(parameter)}. {self.do(scope.inner(owned=held + parameter), inner, 1)})"
            case (name, width):
                return self.kept(scope.unitary(), name, width)

    def unpack(self, scope, kind, term):
        """Lines that take a value apart, into the scope."""
        later = []

        def pattern(kind):
            match kind:
                case ("qubit",):
                    scope.owned.append(name := self.name("q"))
                case ("bit",):
                    name = self.new_bit(scope)
                case ("tuple", kinds):
                    name = tupled([pattern(each) for each in kinds])
                case ("list", element, length):
                    name = listed([pattern(element) for _ in range(length)])
                case ("data", "Wrap", inner):
                    name = f"(Wrap ({pattern(inner)}))"
                case ("data", _, inner):
                    later.append((inner, f"unleft {(name := self.name('e'))}"))
                case ("closure", *_):
                    scope.closures.append((name := self.name("k"), kind))
                case (word, width):
                    scope.reusable.append((name := self.name(word[0]), word, width, False))
            return name

        lines = [f"let {pattern(kind)} = {term};"]
        return lines + [line for inner, part in later for line in self.unpack(scope, inner, part)]

    def call_closure(self, scope):
        name, (_, takes_qubit, kind) = scope.closures.pop(self.random.randrange(len(scope.closures)))
        argument = "()" if not takes_qubit else self.take(scope) if scope.owned else self.fresh(scope)
        return self.unpack(scope, kind, f"{name} {argument}")

    def repack(self, scope):
        """Some qubits and closures go into a value of any type, mostly through the arms of a branch."""
        moved = [self.take(scope)[1:-1] for _ in self.some(scope.owned)]
        closures = [scope.closures.pop()] if scope.closures and self.chance() else []
        qubits = len(moved) + sum(qubits_in(kind) for _, kind in closures)
        if scope.measuring:
            qubits = max(0, min(qubits + self.one([-1, 0, 0, 1]), MOST_QUBITS - len(scope.places)))
        # In one arm the closure may hold more qubits than in the other, or none.
        lazy = scope.measuring and self.chance(0.25)
        kind = self.kind(scope, qubits)

        def arm():
            inner = scope.inner(owned=moved, closures=closures)
            if not lazy:
                return f"({self.do(inner, kind, 2)})"
            lines = self.statements(inner, 2)
            rest = inner.inner(owned=inner.owned, closures=inner.closures)
            return f"(do {braces([*lines, f'{LAMBDA}(). {self.do(rest, kind, 1)}'])})"

        term = self.branches(scope, arm) if scope.bits and self.chance(0.85) else arm()
        return self.unpack(scope, ("closure", False, kind) if lazy else kind, term)

    def main(self):
        form, width = (
            self.one("state state feedback feedback feedback feedback circuit function"),
            self.random.randint(1, 4),
        )
        if form == "circuit":
            if self.chance(0.7):
                return f"def main = {self.circuit(Scope(measuring=False), width)}"
            return f"def main = let m = meas |+> in {self.circuit(Scope(self.chance(), bits=['m']), min(width, 3))}"
        if form == "function":
            names = self.names("a", min(width, 3))
            scope, kinds = Scope(self.chance(), owned=list(names)), [_QUBIT] * len(names)
            kinds = self.random.choices([_QUBIT, _QUBIT, _BIT], k=width) if scope.measuring else kinds
            return f"def main {tupled([f'({name} : qubit)' for name in names])} = {self.do(scope, ('tuple', kinds), 5)}"
        scope = Scope(form == "feedback", owned=self.names("q", width))
        lines = [
            f"let {name} = {self.one(['|+>', '(RY 1.1 |0>)', '(RX 0.8 (T |+>))', self.fresh(scope)])};"
            for name in scope.owned
        ]
        for _ in range(self.one([1, 2, 2, 3]) if scope.measuring else 0):
            lines.append(f"let {self.new_bit(scope)} = meas {self.one(['|+>', '(RY 1.1 |0>)'])};")
        for _ in range(self.random.randint(1, 4)):
            self.fuel = self.one([2, 3, 4, 6, 9, 14])
            lines += self.statements(scope, 2)
        while scope.closures:
            lines += self.call_closure(scope)
        qubits = [f"meas {used(name)}" if scope.measuring and self.chance(0.3) else used(name) for name in scope.owned]
        bits = [bit if self.chance(0.8) else self.bit(scope.bits, 1) for bit in scope.bits[-4:] if self.chance(0.7)]
        return f"def main = do {braces([*lines, tupled(self.shuffled(qubits + bits))])}"


class RandomProgram:
    """The same seed gives the same `text`."""

    def __init__(self, seed):
        for attempt in count():
            self._generator = generator = Generator(f"{seed} {attempt}")
            main = generator.main()
            body = "\n".join([*generator.definitions, main])
            if len(body) - _LOOP * ("repeat_until" in body) <= (_LONG if seed % 10 == 0 else _SHORT):
                break
        helpers = [text for names, text in _HELPERS.items() if re.search(rf"\b({names})\b", body)]
        self._marked = "\n".join([*helpers, body]) + "\n"
        self.text = _plain(self._marked)

    def spoiled(self):
        """The program with one use of a qubit doubled or deleted, or None if it names no qubit."""
        marks = [*_USE.finditer(self._marked), *_MOMENT.finditer(self._marked)]
        if not marks:
            return None
        mark = self._generator.one(marks)
        wrong = self._generator.one(_COPIES + _DROPS) if mark.re is _USE else "release Q;\n"
        return _plain(self._marked[: mark.start()] + wrong.replace("Q", mark[1]) + self._marked[mark.end() :])


def _plain(marked):
    return _MOMENT.sub("", _USE.sub(r"\1", marked))
