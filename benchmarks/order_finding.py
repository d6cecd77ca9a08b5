"""How the cost of `lqc stats` on order finding grows with the modulus: `python benchmarks/order_finding.py`.

The target is under 30 seconds and 2 GB for 32 bits. Further arguments, such as `-O0`, go to `lqc stats`.
"""

from __future__ import annotations

import json
import math
import sys
from pathlib import Path

from measure import lqc, measure

EXAMPLE = Path(__file__).parents[1] / "examples" / "order_finding.lq"
# Each is a product of two safe primes, so that repeated squaring is slow to come round to a multiplier already boxed.
MODULI = {8: 11 * 23, 16: 227 * 263, 24: 4007 * 4079, 32: 65267 * 65543}
BASE = 2
TARGET_BITS, MOST_SECONDS, MOST_MEGABYTES = 32, 30, 2000
_FIGURES = ("qubits", "gates", "two_qubit_gates", "depth")


def main() -> int:
    print("| Bits | Distinct multipliers | Qubits | Gates | Two-qubit gates | Depth | Seconds | MB |")
    print("|---:" * 8 + "|")
    runs, gates = {}, {}
    for bits, modulus in MODULI.items():
        parameters = "-p", f"modulus={modulus}", "-p", f"base={BASE}"
        run = runs[bits] = measure(lqc("stats", EXAMPLE, *parameters, "--json", *sys.argv[1:]))
        stats = json.loads(run.stdout)
        gates[bits] = stats["gates"]
        multipliers = len({pow(BASE, 2**j, modulus) for j in range(2 * bits)})
        figures = " | ".join(f"{stats[name]:,}" for name in _FIGURES)
        print(f"| {bits} | {multipliers} | {figures} | {run.seconds:.1f} | {run.megabytes:,.0f} |", flush=True)
    half, full = runs[TARGET_BITS // 2], runs[TARGET_BITS]
    print(
        f"\nFrom {TARGET_BITS // 2} to {TARGET_BITS} bits, gates grow as "
        f"n^{math.log2(gates[TARGET_BITS] / gates[TARGET_BITS // 2]):.1f}, "
        f"time as n^{math.log2(full.seconds / half.seconds):.1f} "
        f"and memory as n^{math.log2(full.megabytes / half.megabytes):.1f}."
    )
    met = full.seconds < MOST_SECONDS and full.megabytes < MOST_MEGABYTES
    print(f"{TARGET_BITS} bits in under {MOST_SECONDS} s and {MOST_MEGABYTES:,} MB: {'met' if met else 'MISSED'}")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
