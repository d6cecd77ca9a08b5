"""Runs a placed program on Qiskit Aer."""

from __future__ import annotations

import hashlib
import secrets
from collections import Counter
from collections.abc import Iterable
from typing import Any

import psutil
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from lqc.backends.simulation_plan import Plan, plans
from lqc.ir.errors import TooLargeError, UnsupportedError
from lqc.ir.gates import GateKind
from lqc.ir.operations import While, walk
from lqc.ir.placed import PlacedProgram
from lqc.ir.to_qiskit import to_qiskit

_MEGABYTE = 1 << 20
_PLAIN_BASIS = ("u", "p", "cx", "cp", "ccx", "cswap", "swap", "h", "x", "measure", "reset", "if_else", "while_loop")
# Shot branching keeps a state for each outcome so far. Tiny states are simulated again faster than they are kept.
_BRANCHING_WIDTHS, _BRANCHING_MEGABYTES = range(7, 21), 1_000


def simulate(
    placements: Iterable[PlacedProgram], shots: int, seed: int | None, *, most_megabytes: int, most_rounds: int
) -> dict[str, int]:
    """How often each outcome was seen, written left to right in the order of the result.

    `placements` are flat forms of one program. The one that is likely fastest, of those that fit, is run.
    """
    plan = _choose([plan for program in placements for plan in plans(program, shots)], most_megabytes)
    main, width = plan.program.main, len(plan.program.result)
    if not width:
        return {"": shots}
    loop = next((each for each in walk(main) if isinstance(each, While)), None)
    counter = ClassicalRegister(max(2, (most_rounds - 1).bit_length()) + 1, "rounds") if loop else None
    simulator = AerSimulator(
        method=plan.method,
        seed_simulator=_spread_seed(seed),
        enable_truncation=False,  # with it, Aer fails on some circuits that have an `if`
    )
    # Aer crashes when it branches through the loop counter.
    if plan.method == "statevector" and plan.dynamic and not loop and plan.program.width in _BRANCHING_WIDTHS:
        simulator.set_options(shot_branching_enable=True, max_memory_mb=min(most_megabytes, _BRANCHING_MEGABYTES))
    circuit = to_qiskit(plan.program, counter)
    known = simulator.configuration().basis_gates
    if any(kind.name not in known for kind in main.contains if isinstance(kind, GateKind)):
        circuit = transpile(circuit, basis_gates=list(_PLAIN_BASIS), optimization_level=0)
    counts: Counter[str] = Counter()
    # One trial shot first, so that an endless loop is found at once.
    for batch in (1, shots) if loop else (shots,):
        counts.clear()
        for memory, count in _run(simulator, circuit, batch).items():
            if loop and memory >> (circuit.num_clbits - 1):
                raise TooLargeError("rounds", "see that the loop's bit can be 1", loop.origin)
            counts[format(memory % (1 << width), f"0{width}b")[::-1]] += count
    return dict(sorted(counts.items()))


def _run(simulator: Any, circuit: QuantumCircuit, shots: int) -> dict[int, int]:
    result = simulator.run(circuit, shots=shots).result()
    if not result.success:
        raise UnsupportedError(f"Aer could not run this circuit: {result.status}", "try fewer qubits, or `--defer`")
    return {int(memory, 16): count for memory, count in result.data(0)["counts"].items()}


def _spread_seed(seed: int | None) -> int:
    """Aer gives neighbouring seeds nearly the same shots, and takes none above 2^63."""
    if seed is None:
        return secrets.randbits(62)
    return int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:8]) >> 2


def _choose(candidates: list[Plan], most_megabytes: int) -> Plan:
    available = psutil.virtual_memory().available * 0.9
    if fitting := [plan for plan in candidates if plan.bytes <= min(most_megabytes * _MEGABYTE, available)]:
        return min(fitting, key=lambda plan: plan.seconds)
    width = min(plan.program.width for plan in candidates)
    needed = f"{2**width * 16 / 2**30:,.0f} GB" if width < 60 else f"2^{width - 26} GB"
    raise TooLargeError(
        "simulation_memory",
        f"no method fits: a state vector of {width:,} qubits takes {needed} and this machine has "
        f"{available / 2**30:.0f} GB free, the circuit has gates that are not Clifford, and it may entangle too much "
        "for a matrix product state; use fewer qubits",
    )
