"""The same circuit as qft_by_recursion.lq, as a Qiskit user would write it. Takes the width and the file to write."""

import math
import sys
from pathlib import Path

from qiskit import QuantumCircuit, qasm3

width = int(sys.argv[1])
circuit = QuantumCircuit(width)
for target in reversed(range(width)):
    circuit.h(target)
    for control in reversed(range(target)):
        circuit.cp(math.pi / 2 ** (target - control), control, target)
for low in range(width // 2):
    circuit.swap(low, width - 1 - low)
Path(sys.argv[2]).write_text(qasm3.dumps(circuit))
