"""From a pattern or a circuit to rotations and measurements about Pauli products."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.to_products import Products, Reading, write_products
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.angles import ALWAYS, DEFAULT_TOLERANCE, Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.readout import UNWRITTEN
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.merging import merge
from mbqc_compile.reduction.product_layers import clifford_rotations, commuting_layers
from mbqc_compile.reduction.rotation_form import FLIP, RotationForm
from mbqc_compile.reduction.to_circuit import form_of
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.garbage import collection_paused

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@collection_paused()
def pauli_products(source: Any, tolerance: float = DEFAULT_TOLERANCE, drop_noise: bool = False) -> QuantumCircuit:
    """A circuit is only merged, and keeps its qubits. A pattern has one more qubit for each mid-circuit result."""
    given = source._scheme if isinstance(source, Pattern | Graph) else read_unmerged(source, tolerance, drop_noise)
    _check_fits(given)
    if isinstance(given, Scheme):
        (form, rotations, _), outputs = form_of(given), len(given.outputs)
    else:
        merged = merge(given, tolerance).circuit if given.rotations else given
        form, rotations, outputs = RotationForm.of(merged.gates, merged.wires), merged.rotations, merged.outputs
    actions = [_action(kind, k, rotations, outputs) for kind, k in zip(form.kinds.tolist(), form.numbers.tolist())]
    products = _in_layers(form.axes, form.signs, actions)
    read = set(given.readout.sources) - {UNWRITTEN}
    # Each slot that is not read on the way has a wire, and is Z there after the Clifford gate.
    if last := sorted(read - {action.slot for action in actions if isinstance(action, Reading)}):
        of_z = form.wires + np.array(last)
        products = _then(products, _in_layers(form.clifford[of_z], form.clifford_signs[of_z], list(map(Reading, last))))
    if not read.issuperset(range(outputs)):
        axes, rotations = clifford_rotations(form)
        products = _then(products, _in_layers(axes, np.zeros(len(axes), np.uint8), list(rotations)))
    return write_products(products, form.wires, outputs, given.readout, given.symbols)


def _check_fits(given: Scheme | Circuit) -> None:
    if given.d != 2:
        raise MBQCError(f"Pauli products are for qubits, and this has dimension {given.d}. Use 'cirq'.")
    for bit, (slot, flip) in enumerate(zip(given.readout.sources, given.readout.flips)):
        if slot == UNWRITTEN and flip:
            raise MBQCError(
                f"The classical bit {bit} is a constant 1, which no Pauli product measures. Remove it, or use emit."
            )


def _action(kind: int, number: int, rotations: tuple[Rotation, ...], outputs: int) -> Rotation | Reading:
    if kind == FLIP:
        return Rotation(Angle(1.0), (((number, 1),),))
    return rotations[number] if kind == gates.ROTATE else Reading(outputs + number)


def _in_layers(axes: Array, signs: Array, actions: list[Rotation | Reading]) -> Products:
    reads = np.array([isinstance(action, Reading) for action in actions], bool)
    waits = np.array([isinstance(action, Rotation) and action.condition != ALWAYS for action in actions], bool)
    layers = commuting_layers(axes, reads, waits)
    order = np.argsort(layers, kind="stable")
    return Products(axes[order], signs[order], [actions[k] for k in order.tolist()], layers[order])


def _then(first: Products, second: Products) -> Products:
    axes, signs = np.concatenate([first.axes, second.axes]), np.concatenate([first.signs, second.signs])
    layers = np.concatenate([first.layers, second.layers + len(first.layers)])
    return Products(axes, signs, first.actions + second.actions, layers)
