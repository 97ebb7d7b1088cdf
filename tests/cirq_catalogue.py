"""An example of every gate and operation class that Cirq exports. `p()` draws a parameter."""

import cirq
import numpy as np
import sympy

A, B, C = cirq.LineQubit.range(3)


class Adder(cirq.ArithmeticGate):
    def registers(self):
        return [2, 2], [2]

    def with_registers(self, *registers):
        raise NotImplementedError

    def apply(self, target, source):
        return target + source, source


def _unit(exponent):
    return sympy.exp(sympy.I * exponent) if isinstance(exponent, sympy.Basic) else np.exp(1j * exponent)


def _power(kind):
    return lambda p: kind(exponent=p(), global_shift=0.3)


UNITARY = {
    **{
        getattr(cirq, f"{name}PowGate"): _power(getattr(cirq, f"{name}PowGate"))
        for name in ["X", "Y", "Z", "H", "XX", "YY", "ZZ", "CX", "CY", "CZ", "CCX", "CCY", "CCZ", "Swap", "ISwap"]
    },
    **{kind: lambda p, kind=kind: kind(rads=p()) for kind in (cirq.Rx, cirq.Ry, cirq.Rz, cirq.MSGate)},
    cirq.ArithmeticGate: lambda p: Adder(),
    cirq.BooleanHamiltonianGate: lambda p: cirq.BooleanHamiltonianGate(["a", "b"], ["a ^ b", "a & b"], 0.7),
    cirq.CliffordGate: lambda p: cirq.CliffordGate.from_op_list(
        [cirq.H(cirq.q(0)), cirq.CX(cirq.q(0), cirq.q(1)), cirq.S(cirq.q(1))], cirq.LineQubit.range(2)
    ),
    cirq.ControlledGate: lambda p: cirq.ControlledGate(
        cirq.ry(p()), control_values=cirq.SumOfProducts([[0, 1], [1, 0]])
    ),
    cirq.CSwapGate: lambda p: cirq.CSWAP,
    cirq.DensePauliString: lambda p: cirq.DensePauliString("XIY", coefficient=_unit(p())),
    cirq.MutableDensePauliString: lambda p: cirq.MutableDensePauliString("ZY", coefficient=-1j),
    cirq.DiagonalGate: lambda p: cirq.DiagonalGate([p() for _ in range(4)]),
    cirq.TwoQubitDiagonalGate: lambda p: cirq.TwoQubitDiagonalGate([p() for _ in range(4)]),
    cirq.ThreeQubitDiagonalGate: lambda p: cirq.ThreeQubitDiagonalGate([p() for _ in range(8)]),
    cirq.FSimGate: lambda p: cirq.FSimGate(p(), p()),
    cirq.PhasedFSimGate: lambda p: cirq.PhasedFSimGate(p(), p(), p(), p(), p()),
    cirq.GlobalPhaseGate: lambda p: cirq.GlobalPhaseGate(_unit(p())),
    cirq.IdentityGate: lambda p: cirq.IdentityGate(2),
    cirq.MatrixGate: lambda p: cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=3)),
    cirq.ParallelGate: lambda p: cirq.ParallelGate(cirq.rx(p()), 2),
    cirq.Pauli: lambda p: cirq.Y,
    cirq.PauliInteractionGate: lambda p: cirq.PauliInteractionGate(cirq.Y, True, cirq.X, False, exponent=p()),
    cirq.PauliStringPhasorGate: lambda p: cirq.PauliStringPhasorGate(
        -cirq.DensePauliString("XYZ"), exponent_neg=p(), exponent_pos=p()
    ),
    cirq.PhaseGradientGate: lambda p: cirq.PhaseGradientGate(num_qubits=3, exponent=p()),
    cirq.PhasedISwapPowGate: lambda p: cirq.PhasedISwapPowGate(phase_exponent=p(), exponent=p()),
    cirq.PhasedXPowGate: lambda p: cirq.PhasedXPowGate(phase_exponent=p(), exponent=p(), global_shift=0.2),
    cirq.PhasedXZGate: lambda p: cirq.PhasedXZGate(x_exponent=p(), z_exponent=p(), axis_phase_exponent=p()),
    cirq.QuantumFourierTransformGate: lambda p: cirq.QuantumFourierTransformGate(3),
    cirq.QubitPermutationGate: lambda p: cirq.QubitPermutationGate([1, 2, 0]),
    cirq.SingleQubitCliffordGate: lambda p: cirq.SingleQubitCliffordGate.Y_sqrt,
    cirq.UniformSuperpositionGate: lambda p: cirq.UniformSuperpositionGate(3, 2),
    cirq.WaitGate: lambda p: cirq.WaitGate(cirq.Duration(nanos=5)),
    cirq.CircuitOperation: lambda p: cirq.CircuitOperation(
        cirq.FrozenCircuit(cirq.ry(p()).on(A), cirq.CZ(A, B), cirq.global_phase_operation(1j)), qubit_map={A: B, B: A}
    ),
    cirq.ControlledOperation: lambda p: cirq.ControlledOperation([A, C], cirq.H(B) ** p(), [(0, 1), False]),
    cirq.GateOperation: lambda p: cirq.GateOperation(cirq.ControlledGate(cirq.rz(p()), control_values=[0]), [B, A]),
    cirq.PauliString: lambda p: 1j * cirq.X(A) * cirq.Y(B),
    cirq.PauliStringPhasor: lambda p: cirq.PauliStringPhasor(cirq.X(A) * cirq.Y(C), [A, B, C], exponent_neg=p()),
    cirq.SingleQubitPauliStringGateOperation: lambda p: cirq.Y(A),
    cirq.TaggedOperation: lambda p: cirq.rx(p()).on(A).with_tags("tag"),
}
NOT_UNITARY = {
    cirq.ClassicallyControlledOperation: [
        cirq.measure(A, key="k"),
        cirq.CZ(B, C).with_classical_controls("k"),
        cirq.reset(C).with_classical_controls("k"),
    ],
    cirq.MeasurementGate: cirq.measure(B, A, key="k", invert_mask=(True,)),
    cirq.PauliMeasurementGate: cirq.measure_single_paulistring(-cirq.Y(A) * cirq.X(C), key="k"),
    cirq.ResetChannel: cirq.reset(B),
    cirq.StatePreparationChannel: cirq.StatePreparationChannel(np.array([1, 2j, 0, -1 + 1j])).on(C, A),
}
NOISE = {
    type(channel): channel
    for channel in (
        cirq.amplitude_damp(0.1),
        cirq.asymmetric_depolarize(0.1, 0.2),
        cirq.bit_flip(0.1),
        cirq.depolarize(0.1),
        cirq.generalized_amplitude_damp(0.1, 0.2),
        cirq.KrausChannel.from_channel(cirq.bit_flip(0.1)),
        cirq.MixedUnitaryChannel.from_mixture(cirq.bit_flip(0.1)),
        cirq.phase_damp(0.1),
        cirq.phase_flip(0.1),
        cirq.X.with_probability(0.1),
    )
}
ABSTRACT = {cirq.BaseDensePauliString, cirq.EigenGate, cirq.Gate, cirq.Operation, cirq.PauliStringGateOperation}
