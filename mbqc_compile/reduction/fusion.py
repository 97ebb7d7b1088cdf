"""Reduce a scheme fully: remove the first round, merge rotations, and remove those that became Clifford."""

from __future__ import annotations

from dataclasses import replace

from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.causal_flow import causal_flow
from mbqc_compile.model.dependencies import naming_vertices_of
from mbqc_compile.model.feedback import without_feedback
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.removal import remove_first_round, with_labels_of
from mbqc_compile.reduction.sparse_graph import sparse_graph
from mbqc_compile.reduction.twins import fused_rotations
from mbqc_compile.reduction.wires import circuit_along


def reduce_scheme(scheme: Scheme, tolerance: float) -> Scheme:
    with naming_vertices_of(scheme):
        scheme = as_pauli_measurements(scheme)
        if scheme.d != 2 or len(scheme.ends) == len(scheme.outputs) or (found := causal_flow(scheme)) is None:
            reduced = remove_first_round(without_feedback(scheme).scheme)
        elif scheme.labels is None:
            return reduced_scheme(circuit_along(scheme, found), tolerance)
        else:
            reduced = with_labels_of(without_feedback(scheme).scheme, sparse_graph(circuit_along(scheme, found)))
        while reduced.rotations:
            smaller = as_pauli_measurements(replace(reduced, rotations=fused_rotations(reduced, tolerance)))
            if len(smaller.rotations) == len(reduced.rotations):
                break
            reduced = remove_first_round(smaller)
    return reduced
