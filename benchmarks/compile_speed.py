"""Compile time and memory, as ratios between whole processes that take turns. Exits with 1 if a target is missed."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from measure import Measurement, lqc, side_by_side

PROGRAMS = Path(__file__).with_name("programs")


class Row(NamedTuple):
    what: str
    ours: Measurement
    beside: str
    peer: Measurement
    most_time: float | None = None
    most_memory: float | None = None


def compiling(folder: Path, text: str, *flags: str) -> list[str]:
    source = folder / f"{len(list(folder.iterdir()))}.lq"
    source.write_text(text, encoding="utf-8")
    return lqc("compile", source, "-o", folder / "out.qasm", *flags)


def qft(folder: Path, rounds: int) -> Iterator[Row]:
    text = (PROGRAMS / "qft_by_recursion.lq").read_text(encoding="utf-8")
    script = [sys.executable, str(PROGRAMS / "qft_in_qiskit.py"), "500", str(folder / "peer.qasm")]
    commands = [compiling(folder, text, "--flat", "-O0"), compiling(folder, text, "--flat"), script]
    plain, default, peer = side_by_side(commands, rounds)
    yield Row("500-qubit QFT, -O0", plain, "the Qiskit script", peer, 1 / 4, 1.5)
    yield Row("500-qubit QFT, default level", default, "the Qiskit script", peer, 1 / 2.5, 1.5)


def start(folder: Path, rounds: int) -> Iterator[Row]:
    commands = [compiling(folder, "CNOT (H |0>, |0>)"), [sys.executable, "-c", "import qiskit"]]
    ours, peer = side_by_side(commands, 3 * rounds)
    yield Row("Bell pair", ours, "import qiskit", peer, 0.7)


def _lets(count: int) -> str:
    lines = ["let (a, b) = CNOT (H a, T b) in"] * count
    return "\n".join(["def main (a, b) =", *lines, "(a, b)"])


def _definitions(count: int) -> str:
    lines = [f"def f{index + 1} q = f{index} (T (H q))" for index in range(count)]
    return "\n".join(["def f0 q = q", *lines, f"def main = f{count} |0>"])


def _gates(count: int) -> str:
    return f"def main p = repeat {count // 3} (\\(a, b). CNOT (H a, T b)) p"


def _indexed(count: int) -> str:
    loop = f"for i in range 1 {count} {{ CNOT (qs[i - 1], qs[i]); }}"
    return f"def main = box[qubit^{count}] \\qs. do {{ {loop} qs }}"


def scaling(folder: Path, rounds: int) -> Iterator[Row]:
    kinds: list[tuple[str, Callable[[int], str], int]] = [
        ("`let`s", _lets, 2_000),
        ("definitions", _definitions, 2_000),
        ("gates", _gates, 100_000),
        ("indexed qubits", _indexed, 10_000),
    ]
    for noun, program, size in kinds:
        small, large = side_by_side([compiling(folder, program(count)) for count in (size, 10 * size)], rounds)
        yield Row(f"{10 * size:,} {noun}", large, f"{size:,}", small, 12, 12)


def boxes(folder: Path, rounds: int) -> Iterator[Row]:
    lines = [f"def b{level + 1} = box \\p. unbox b{level} (unbox b{level} p)" for level in range(40)]
    compile_it = compiling(folder, "\n".join(["def b0 = box \\(a, b). CNOT (H a, T b)", *lines, "def main = b40"]))
    commands = [lqc("stats", compile_it[4], "--json"), compile_it, [sys.executable, "-c", "import qiskit"]]
    stats, text, peer = side_by_side(commands, rounds)
    figures = json.loads(stats.stdout)
    yield Row(
        f"Stats of 40 boxes: {figures['gates']:,} gates, depth {figures['depth']:,}", stats, "import qiskit", peer
    )
    yield Row(f"Their {(folder / 'out.qasm').stat().st_size:,} bytes of OpenQASM", text, "import qiskit", peer)


def _cell(ours: float, peer: float, unit: str, most: float | None) -> tuple[str, bool]:
    missed = most is not None and ours / peer > most
    target = "" if most is None else f" ({'MISSED: ' * missed}at most {most:g})"
    return f"{ours:.{2 * (unit == 's')}f} / {peer:.{2 * (unit == 's')}f} {unit} = {ours / peer:.2f}{target}", missed


def main() -> int:
    parts = {part.__name__: part for part in (qft, start, scaling, boxes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each command, of which the median counts")
    arguments = parser.parse_args()
    print("| Job | Beside | Time | Peak memory |\n|---|---|---|---|")
    missed = False
    for name in arguments.only or parts:
        with tempfile.TemporaryDirectory() as folder:
            for row in parts[name](Path(folder), arguments.rounds):
                time, slow = _cell(row.ours.seconds, row.peer.seconds, "s", row.most_time)
                memory, large = _cell(row.ours.megabytes, row.peer.megabytes, "MB", row.most_memory)
                print(f"| {row.what} | {row.beside} | {time} | {memory} |", flush=True)
                missed = missed or slow or large
    return missed


if __name__ == "__main__":
    sys.exit(main())
