"""Each limit stops what passes it, names its flag, and lies above real use."""

import pytest

import lqc

from support.commands import refusal

DOUBLING = "def b0 = box \\(a, b). CNOT (H a, T b)\n" + "".join(
    f"def b{level + 1} = box \\p. unbox b{level} (unbox b{level} p)\n" for level in range(40)
)


@pytest.mark.parametrize(
    ("limit", "value", "text"),
    [
        ("source_bytes", 10, "def main = H |0>"),
        ("nesting", 20, "H (" * 30 + "|0>" + ")" * 30),
        ("type_size", 1_000, "def f0 x = (x, x)" + "".join(f" def f{i + 1} x = f{i} (f{i} x)" for i in range(9))),
        ("recursion", 5_000, "def f q = H (f q) def main = f |0>"),
        ("recursion", 5_000, "def main = H main"),
        ("recursion", 5_000, "def f q = if meas |+> then f q else q def main = f |0>"),
        ("steps", 100_000, "def f n = f (n + 1) def main = H (f 0)"),
        ("steps", 100_000, "def f xs = f (xs ++ xs) def main = H (f [2])"),
        ("steps", 100_000, "do { for i in range 0 (10^12) { phase 1; } }"),
        ("integer_bits", 1_000_000, "RZ (9^9^9^9) |0>"),
        ("integer_bits", 1_000_000, "RZ 1e999999999 |0>"),
        ("integer_bits", 1_000, "def f n = f (n * n) def main = H (f 3)"),
        ("gates", 10_000, "def f q = f (H q) def main = H (f |0>)"),
        ("gates", 3_000_000, "box[qubit^(10^10)] id"),
        ("flat_gates", 1_000, DOUBLING.replace("T b", "new (meas b)") + "def main = b40"),
    ],
)
def test_limit(limit, value, text):
    error = refusal(text, limits=lqc.Limits(**{limit: value}))
    assert error.code == "limit"
    assert f"--max-{limit.replace('_', '-')}" in error.diagnostic.help
    assert error.diagnostic.line


def test_a_recursion_100_000_calls_deep():
    text = "def f n q = if n == 0 then q else T (f (n - 1) q) def main = f 100000 |0>"
    assert lqc.compile(text, level=0).stats().gates == 100_000


def test_deep_text_within_the_limit():
    assert lqc.compile("T (" * 1_900 + "|0>" + ")" * 1_900, level=0).stats().gates == 1_900


def test_forty_doubling_boxes_are_never_expanded():
    program = lqc.compile(DOUBLING + "def main = b40", level=0)
    stats = program.stats()
    assert (stats.gates, stats.depth, stats.two_qubit_depth, stats.t_count) == (3 * 2**40, 2**41, 2**40, 2**40)
    assert len(program.qasm()) < 4_000
    with pytest.raises(lqc.LqcError, match="--max-flat-gates"):
        program.qasm(flat=True)


def test_indexing_takes_constant_steps():
    text = "box[qubit^20000] \\qs. do { for i in range 1 (length qs) { CNOT (qs[i - 1], qs[i]); } qs }"
    assert lqc.compile(text, level=0, limits=lqc.Limits(steps=200 * 20_000)).stats().gates == 19_999
