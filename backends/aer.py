"""Runs a placed program on Qiskit Aer."""

from __future__ import annotations

import hashlib
import secrets
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import psutil
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from lqc.backends.simulation_plan import Plan, plans
from lqc.backends.simulation_room import MEGABYTE, free_bytes, room_in_bytes
from lqc.ir.errors import TooLargeError, UnsupportedError
from lqc.ir.gates import GateKind
from lqc.ir.operations import While, walk
from lqc.ir.placed import PlacedProgram
from lqc.ir.to_qiskit import to_qiskit

_QUICK_SECONDS = 0.2
_PLAIN_BASIS = ("u", "p", "cx", "cp", "ccx", "cswap", "swap", "h", "x", "measure", "reset", "if_else", "while_loop")
_BRANCHING_MEGABYTES = 1_000


def simulate(
    placements: Iterable[PlacedProgram], shots: int, seed: int | None, *, most_megabytes: int, most_rounds: int
) -> dict[str, int]:
    """How often each outcome was seen, written left to right in the order of the result.

    `placements` are flat forms of one program. The one that is likely fastest, of those that fit, is run.
    Once one is quick, no more are asked for.
    """
    plan = _choose(placements, shots, most_megabytes)
    main, width = plan.program.main, len(plan.program.result)
    if not width:
        return {"": shots}
    loop = next((each for each in walk(main) if isinstance(each, While)), None)
    counter = ClassicalRegister(max(2, (most_rounds - 1).bit_length()) + 1, "rounds") if loop else None
    batch = _shots_to_branch(plan, most_megabytes) if plan.branching else 0
    simulator = AerSimulator(
        method=plan.method,
        enable_truncation=False,  # with it, Aer fails on some circuits that have an `if`
        shot_branching_enable=bool(batch),
    )
    circuit = to_qiskit(plan.program, counter)
    known = simulator.configuration().basis_gates
    if any(kind.name not in known for kind in main.contains if isinstance(kind, GateKind)):
        circuit = transpile(circuit, basis_gates=list(_PLAIN_BASIS), optimization_level=0)
    counts: Counter[str] = Counter()
    # A loop gets one shot first, so that an endless one is found at once.
    starts = range(0, shots, batch) if batch else range(min(shots, 2 if loop else 1))
    for start, end in pairwise([*starts, shots]):
        for memory, count in _run(simulator, circuit, end - start, _spread_seed(seed, start)).items():
            if loop and memory >> (circuit.num_clbits - 1):
                raise TooLargeError("rounds", "see that the loop's bit can be 1", loop.origin)
            counts[format(memory % (1 << width), f"0{width}b")[::-1]] += count
    return dict(sorted(counts.items()))


def _shots_to_branch(plan: Plan, most_megabytes: int) -> int:
    """How many shots to branch at a time. Aer crashes unless it has room for a state for each of them."""
    room = min(min(most_megabytes, _BRANCHING_MEGABYTES) * MEGABYTE, psutil.virtual_memory().available // 4)
    return room // plan.bytes


def _run(simulator: Any, circuit: QuantumCircuit, shots: int, seed: int) -> dict[int, int]:
    result = simulator.run(circuit, shots=shots, seed_simulator=seed).result()
    if not result.success:
        raise UnsupportedError(f"Aer could not run this circuit: {result.status}", "try fewer qubits, or `--defer`")
    return {int(memory, 16): count for memory, count in result.data(0)["counts"].items()}


def _spread_seed(seed: int | None, first_shot: int) -> int:
    """Aer gives neighbouring seeds nearly the same shots, and takes none above 2^63."""
    if seed is None:
        return secrets.randbits(62)
    return int.from_bytes(hashlib.sha256(f"{seed:x} {first_shot}".encode()).digest()[:8]) >> 2


def _choose(placements: Iterable[PlacedProgram], shots: int, most_megabytes: int) -> Plan:
    room = room_in_bytes(most_megabytes)
    candidates: list[Plan] = []
    fitting: list[Plan] = []
    for program in placements:
        candidates += plans(program, shots)
        fitting = [plan for plan in candidates if plan.bytes <= room]
        if any(plan.seconds < _QUICK_SECONDS for plan in fitting):
            break
    if fitting:
        return min(fitting, key=lambda plan: plan.seconds)
    width = min(plan.program.width for plan in candidates)
    needed = f"{2**width * 16 / 2**30:,.0f} GB" if width < 60 else f"2^{width - 26} GB"
    raise TooLargeError(
        "simulation_memory",
        f"no method fits: a state vector of {width:,} qubits takes {needed} and this machine has "
        f"{free_bytes() / 2**30:.0f} GB free, the circuit has gates that are not Clifford, and it may entangle "
        "too much for a matrix product state; use fewer qubits",
    )
