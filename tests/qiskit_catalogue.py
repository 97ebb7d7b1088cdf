"""An example of every operation class that Qiskit exports. `p()` draws a parameter."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit import library as lib
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Clifford, Pauli, SparsePauliOp, random_clifford, random_statevector, random_unitary


def _body(p):
    body = QuantumCircuit(2, global_phase=p())
    body.ry(p(), 0)
    body.cx(0, 1)
    return body


def _matrices(count):
    return [random_unitary(2, seed=seed).data for seed in range(count)]


def _standard(gate):
    return lambda p: gate.base_class(*(p() for _ in gate.params))


# A maker that ignores `p` is for a class that takes no symbols.
UNITARY = {
    **{g.base_class: _standard(g) for g in lib.get_standard_gate_name_mapping().values() if isinstance(g, qc.Gate)},
    qc.Gate: lambda p: _body(p).to_gate(),
    qc.ControlledGate: lambda p: _body(lambda: 0.4).to_gate().control(1, annotated=False),
    qc.Instruction: lambda p: _body(p).to_instruction(),
    qc.AnnotatedOperation: lambda p: qc.AnnotatedOperation(lib.SXGate(), [qc.PowerModifier(0.3), qc.InverseModifier()]),
    qc.Barrier: lambda p: qc.Barrier(2),
    qc.Delay: lambda p: qc.Delay(10),
    Clifford: lambda p: random_clifford(2, seed=1),
    lib.C3XGate: lambda p: lib.C3XGate(),
    lib.C4XGate: lambda p: lib.C4XGate(),
    lib.MCPhaseGate: lambda p: lib.MCPhaseGate(p(), 2, ctrl_state=1),
    lib.MCU1Gate: lambda p: lib.MCU1Gate(p(), 2),
    lib.MCXGate: lambda p: lib.MCXGate(3, ctrl_state=5),
    lib.MCXGrayCode: lambda p: lib.MCXGrayCode(3),
    lib.MCXRecursive: lambda p: lib.MCXRecursive(3),
    lib.MCXVChain: lambda p: lib.MCXVChain(2),
    lib.DiagonalGate: lambda p: lib.DiagonalGate(np.exp(1j * np.array([0.1, 0.5, 2, -1]))),
    lib.Isometry: lambda p: lib.Isometry(random_unitary(4, seed=1).data[:, :2], 0, 0),
    lib.LinearFunction: lambda p: lib.LinearFunction([[1, 1], [0, 1]]),
    lib.MCGupDiag: lambda p: lib.MCGupDiag(_matrices(1)[0], 1, 0, 0),
    lib.MCMTGate: lambda p: lib.MCMTGate(lib.RYGate(p()), 1, 2),
    lib.MSGate: lambda p: lib.MSGate(3, p()),
    lib.PauliGate: lambda p: lib.PauliGate("XIY"),
    lib.PauliProductRotationGate: lambda p: lib.PauliProductRotationGate(Pauli("XIY"), p()),
    lib.PermutationGate: lambda p: lib.PermutationGate([2, 0, 1]),
    lib.RVGate: lambda p: lib.RVGate(0.3, -1.2, 0.8),
    lib.UCGate: lambda p: lib.UCGate(_matrices(2)),
    lib.UCPauliRotGate: lambda p: lib.UCPauliRotGate([0.3, 1.1], "Y"),
    **{kind: lambda p, kind=kind: kind([0.3, -2.0]) for kind in (lib.UCRXGate, lib.UCRYGate, lib.UCRZGate)},
    lib.UnitaryGate: lambda p: lib.UnitaryGate(random_unitary(4, seed=2)),
    lib.PauliEvolutionGate: lambda p: lib.PauliEvolutionGate(SparsePauliOp(["XY", "ZZ", "II"], [0.3, -1, 0.7]), p()),
    lib.HamiltonianGate: lambda p: lib.HamiltonianGate(np.array([[1, 2j], [-2j, 0.5]]), 0.4),
    **{
        kind: lambda p, kind=kind, arguments=arguments: kind(*arguments)
        for kind, arguments in {
            lib.AndGate: (2, [1, -1]),
            lib.OrGate: (2,),
            lib.BitwiseXorGate: (2, 1),
            lib.InnerProductGate: (1,),
            lib.QFTGate: (3,),
            lib.ExactReciprocalGate: (2, 0.25),
            lib.IntegerComparatorGate: (2, 1),
            lib.LinearAmplitudeFunctionGate: (1, 1, 0, (0, 1), (0, 1)),
            lib.LinearPauliRotationsGate: (2, 0.3, 0.2),
            lib.PiecewiseChebyshevGate: (np.sin, 1, 1),
            lib.PiecewiseLinearPauliRotationsGate: (1, [0, 1], [0.2, 0.4], [0.1, 0.3]),
            lib.PiecewisePolynomialPauliRotationsGate: (1, [0, 2], [[0.1, 0.2]]),
            lib.PolynomialPauliRotationsGate: (2, [0.1, 0.2, 0.3]),
            lib.QuadraticFormGate: (2, None, [1], 1),
            lib.FullAdderGate: (1,),
            lib.HalfAdderGate: (1,),
            lib.ModularAdderGate: (1,),
            lib.MultiplierGate: (1,),
            lib.StatePreparation: (random_statevector(4, seed=1).data,),
            lib.UniformSuperpositionGate: (3, 2),
            lib.GraphStateGate: (np.array([[0, 1], [1, 0]]),),
            lib.PhaseOracleGate: ("a & ~b",),
            lib.BitFlipOracleGate: ("a | b",),
        }.items()
    },
}


def _if_else(circuit):
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.ry(0.9, 1)
        circuit.measure(1, 1)
    with otherwise:
        circuit.reset(2)


def _switch(circuit):
    circuit.measure([0, 1], [0, 1])
    with circuit.switch(circuit.cregs[0]) as case:
        with case(1, 2):
            circuit.h(2)
        with case(case.DEFAULT):
            circuit.rx(2, 2)


def _for_loop(circuit):
    with circuit.for_loop([1, 4]) as k:
        circuit.ry(0.4 * k, 0)
        circuit.cx(0, 1)


def _box(circuit):
    with circuit.box():
        circuit.ch(0, 1)


def _store(circuit):
    circuit.measure([0, 1], [0, 1])
    circuit.store(circuit.clbits[0], expr.bit_xor(*circuit.clbits[:2]))
    with circuit.if_test((0, 1)):
        circuit.x(2)


def _leaving(how):
    def build(circuit):
        with circuit.for_loop(range(2)):
            getattr(circuit, how)()

    return build


def _while_loop(circuit):
    with circuit.while_loop((0, 0)):
        circuit.measure(0, 0)


# Each adds to a circuit of three qubits, whose first register has two bits.
NOT_UNITARY = {
    qc.Measure: lambda circuit: circuit.measure(1, 0),
    qc.Reset: lambda circuit: circuit.reset(1),
    lib.Initialize: lambda circuit: circuit.initialize(random_statevector(4, seed=3), [2, 0]),
    lib.PauliProductMeasurement: lambda circuit: circuit.append(lib.PauliProductMeasurement(Pauli("-XY")), [2, 0], [1]),
    qc.IfElseOp: _if_else,
    qc.SwitchCaseOp: _switch,
    qc.ForLoopOp: _for_loop,
    qc.BoxOp: _box,
    qc.Store: _store,
}
REFUSED = {
    lib.WeightedSumGate: ("WeightedSum", lambda circuit: circuit.append(lib.WeightedSumGate(1, [3]), [0, 1, 2])),
    qc.WhileLoopOp: ("while_loop", _while_loop),
    qc.BreakLoopOp: ("break_loop", _leaving("break_loop")),
    qc.ContinueLoopOp: ("continue_loop", _leaving("continue_loop")),
}
ABSTRACT = {qc.Operation, qc.ControlFlowOp}
