"""λq's `fourier` beside the typed QFT of the same size. Exits with 1 if it takes more than 3 times as long."""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from measure import lqc as command
from measure import side_by_side

import lqc

EXAMPLES = Path(__file__).parents[1] / "examples"
PROGRAMS = EXAMPLES / "lambda-q" / "fourier.lq", EXAMPLES / "qft.lq"
MOST_TIMES = 3


def in_process(qubits: int, rounds: int) -> list[float]:
    """Without the start, the passes and the output, which the two share and which would hide a slow generator."""

    def seconds(path: Path) -> float:
        start = time.process_time()
        lqc.compile_file(path, params={"n": qubits}, level=0)
        return time.process_time() - start

    _warming_up, *runs = [[seconds(path) for path in PROGRAMS] for _ in range(rounds + 1)]
    return [statistics.median(each) for each in zip(*runs, strict=True)]


def whole_command(qubits: int, rounds: int, *flags: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        options = ["-p", f"n={qubits}", "--flat", "-o", Path(folder, "out.qasm"), *flags]
        return [
            each.seconds for each in side_by_side([command("compile", path, *options) for path in PROGRAMS], rounds)
        ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each job, of which the median counts")
    arguments = parser.parse_args()
    qubits, rounds = arguments.qubits, arguments.rounds
    for path in PROGRAMS:
        rotations = lqc.compile_file(path, params={"n": qubits}, level=0).qasm(flat=True).count("\ncp(")
        if rotations != qubits * (qubits - 1) // 2:
            sys.exit(f"{path.name} has {rotations:,} controlled rotations, so it is not the transform")
    rows = {
        "`lqc compile`": whole_command(qubits, rounds),
        "`lqc compile -O0`": whole_command(qubits, rounds, "-O0"),
        "Checking and generating alone (CPU)": in_process(qubits, rounds),
    }
    print(f"| {qubits} qubits | λq | Typed | Ratio (at most {MOST_TIMES}) |\n|---|---|---|---|")
    for job, (ours, typed) in rows.items():
        print(f"| {job} | {ours:.3f} s | {typed:.3f} s | {ours / typed:.2f} |")
    return any(ours > MOST_TIMES * typed for ours, typed in rows.values())


if __name__ == "__main__":
    sys.exit(main())
