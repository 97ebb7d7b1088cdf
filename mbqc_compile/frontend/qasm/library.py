"""The gates that a program may use without defining them: Qiskit's, Braket's and Quantinuum's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from math import pi
from typing import Any

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Barrier, Delay, Gate, Instruction, library

# g(a) g(b) = g(a + b) for these, so that a power or a sum of angles needs no matrix.
ADDITIVE = {"p", "u1", "rx", "ry", "rz", "cp", "cu1", "crx", "cry", "crz", "rxx", "ryy", "rzz", "rzx", "global_phase"}


@dataclass
class KnownGate:
    """A gate that `make` builds from its angles. `standard` is Qiskit's tag for it, if it has one."""

    angles: int
    qubits: int
    make: Callable[..., Instruction]
    standard: Any = None
    is_additive: bool = False
    cost: int = 1
    levels: int = 0
    defaults: tuple[float, ...] = ()
    # What "ctrl" and "inv" make of it, where that is a known gate too.
    modified: dict[str, KnownGate] = field(default_factory=dict)

    def build(self, angles: Sequence[Any]) -> tuple[Instruction, int]:
        """The operation, and the number of gates that it counts as."""
        return self.make(*angles), 1


def _standard(gate: Gate) -> KnownGate:
    return KnownGate(len(gate.params), gate.num_qubits, gate.base_class, gate._standard_gate, gate.name in ADDITIVE)


GLOBAL_PHASE = _standard(library.GlobalPhaseGate(0))


def _composite(name: str, angles: int, qubits: int, steps: Callable[..., list[tuple[Any, ...]]]) -> KnownGate:
    """Each step is the name of a method of `QuantumCircuit`, and its arguments."""

    def make(*values: Any) -> Gate:
        gate = Gate(name, qubits, list(values))
        gate.definition = QuantumCircuit(qubits)
        for method, *arguments in steps(*values):
            getattr(gate.definition, method)(*arguments)
        return gate

    return KnownGate(angles, qubits, make)


def _renamed(names: str) -> dict[str, KnownGate]:
    gates = library.get_standard_gate_name_mapping()
    return {new: _standard(gates[old]) for new, old in (pair.split("=") for pair in names.split())}


@cache
def standard_gates() -> dict[str, KnownGate]:
    """stdgates.inc and qelib1.inc, and the gates that exporters take for granted."""
    gates = {c.name: KnownGate(c.num_params, c.num_qubits, c.constructor) for c in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    for name, gate in library.get_standard_gate_name_mapping().items():
        if isinstance(gate, Gate) and gate.num_qubits:
            gates[name] = _standard(gate)
    for name in ("x", "y", "z", "h", "s", "p", "rx", "ry", "rz", "swap", "cx"):
        gates[name].modified["ctrl"] = gates[f"c{name}"]
    for gate in gates.values():
        if gate.standard is not None and not gate.angles and (inverse := gate.make().inverse().name) in gates:
            gate.modified["inv"] = gates[inverse]
    gates["u0"] = KnownGate(1, 1, lambda _: library.IGate())
    gates["delay"] = KnownGate(1, 1, lambda cycles: Delay(round(cycles)))
    # Stim writes its conditional Paulis in capitals.
    return gates | _renamed("U=u CX=cx phase=p cphase=cp X=x Y=y Z=z")


def _phase_on(bits: str) -> KnownGate:
    flips = [("x", q) for q, bit in enumerate(bits) if bit == "0"]
    return _composite(f"cphaseshift{bits}", 1, 2, lambda angle: [*flips, ("cp", angle, 0, 1), *flips])


def _molmer_sorensen(a: Any, b: Any, angle: Any) -> list[tuple[Any, ...]]:
    return [("rz", -a, 0), ("rz", -b, 1), ("rxx", angle, 0, 1), ("rz", a, 0), ("rz", b, 1)]


@cache
def braket_gates() -> dict[str, KnownGate]:
    gates = _renamed("i=id cnot=cx ccnot=ccx si=sdg ti=tdg v=sx vi=sxdg cv=csx phaseshift=p cphaseshift=cp")
    gates |= _renamed("xx=rxx yy=ryy zz=rzz prx=r")
    gates |= {f"cphaseshift{bits}": _phase_on(bits) for bits in ("00", "01", "10")}
    gates["xy"] = KnownGate(1, 2, lambda angle: library.XXPlusYYGate(-angle))
    gates["pswap"] = _composite("pswap", 1, 2, lambda a: [("cx", 0, 1), ("p", a, 1), ("cx", 1, 0), ("cx", 0, 1)])
    gates["gpi"] = _composite("gpi", 1, 1, lambda a: [("p", -a, 0), ("x", 0), ("p", a, 0)])
    gates["gpi2"] = KnownGate(1, 1, lambda axis: library.RGate(pi / 2, axis))
    gates["ms"] = _composite("ms", 3, 2, _molmer_sorensen)
    gates["ms"].defaults = (pi / 2,)
    return gates


@cache
def quantinuum_primitives() -> dict[str, KnownGate]:
    """What hqslib1.inc and hqslib1_dev.inc declare opaque. The hints for the scheduler become barriers."""
    gates = _renamed("Rz=rz U1q=r RZZ=rzz")
    gates["ZZ"] = KnownGate(0, 2, lambda: library.RZZGate(pi / 2))
    gates["Rxxyyzz"] = _composite(
        "Rxxyyzz", 3, 2, lambda a, b, c: [("rxx", a, 0, 1), ("ryy", b, 0, 1), ("rzz", c, 0, 1)]
    )
    gates["sleep"] = KnownGate(1, 1, lambda seconds: Delay(seconds, "s"))
    return gates | {f"{hint}{n}": _barrier(n) for hint in ("order", "group") for n in range(2, 21)}


def _barrier(qubits: int) -> KnownGate:
    return KnownGate(0, qubits, lambda: Barrier(qubits))


@cache
def quantinuum_gates() -> dict[str, KnownGate]:
    """Two of its gates differ from Qiskit's of the same name: cu3 by a phase on the control, c3sqrtx by inversion."""
    return quantinuum_primitives() | {
        "cu3": KnownGate(3, 2, lambda theta, phi, lam: library.CUGate(theta, phi, lam, -(phi + lam) / 2)),
        "c3sqrtx": _composite("c3sxdg", 0, 4, lambda: [("h", 3), ("mcp", -pi / 2, [0, 1, 2], 3), ("h", 3)]),
    }


INCLUDES: dict[str, Callable[[], dict[str, KnownGate]]] = {
    "stdgates.inc": dict,
    "qelib1.inc": dict,
    "hqslib1.inc": quantinuum_gates,
    "hqslib1_dev.inc": quantinuum_gates,
    "braket_gates.inc": braket_gates,
}
