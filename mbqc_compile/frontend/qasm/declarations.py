"""Declarations of qubits, variables, inputs and aliases."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from openqasm import ast
from qiskit.circuit import ClassicalRegister, Parameter, QuantumRegister, Qubit

from mbqc_compile.frontend.qasm.assignments import source_of
from mbqc_compile.frontend.qasm.blocks import add_wires
from mbqc_compile.frontend.qasm.casts import zero
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.expressions import place, size_of, type_of
from mbqc_compile.frontend.qasm.program import Script, Step
from mbqc_compile.frontend.qasm.translation import statement
from mbqc_compile.frontend.qasm.type_rules import BIT, Type
from mbqc_compile.frontend.qasm.variables import Bits, Cell, cells_of
from mbqc_compile.frontend.source_file import InputDeclaration
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce


def _new(program: Script, of: Type, shape: list[int]) -> Any:
    if shape:
        return [_new(program, of, shape[1:]) for _ in range(shape[0])]
    if of.kind == "bit" and of.width is not None:
        return Bits([program.cell(BIT, False) for _ in range(of.width)])
    return program.cell(of, zero(of))


def storage(node: Any, context: Context) -> Callable[[], Any]:
    """Makes a new variable of that type, set to zero."""
    is_array = isinstance(node, ast.ArrayType)
    of = type_of(node.base if is_array else node, context)
    dimensions = [size_of(dimension, context) for dimension in node.dimensions] if is_array else []

    if not is_array and getattr(node, "size", None) is None:
        return partial(context.program.cell, of(), zero(of()))

    def new() -> Any:
        base, shape = of(), [size() for size in dimensions]
        if shape:
            width = base.width if base.kind == "bit" else 1
            enforce("bits", math.prod(max(1, size or 1) for size in [*shape, width]), "the array")
        return _new(context.program, base, shape)

    return new


@statement.register
def _qubits(node: ast.QubitDeclaration, context: Context) -> Step:
    program, name = context.program, node.name.name
    size = node.size and size_of(node.size, context, "qubits")

    def step() -> None:
        if program.physical:
            raise MBQCError("declared qubits cannot be mixed with physical ones such as $0. Use one kind.")
        count = size() if size else 1
        enforce("qubits", program.circuit.num_qubits + count, "the circuit")
        added = QuantumRegister(count, name) if size else [Qubit()]
        program.declare(name, tuple(added) if size else added[0], is_global=True)
        if not size:
            program.source.qubit_names[program.circuit.num_qubits] = name
        add_wires(program.circuit, added)

    return step


def _report(program: Script, name: str, variable: Any) -> None:
    if isinstance(variable, Bits):
        variable.register = program.report(variable, name)
    elif isinstance(variable, Cell) and variable.type == BIT:
        program.source.bit_names[program.circuit.num_clbits] = name
        program.report([variable])


@statement.register(ast.ClassicalDeclaration)
@statement.register(ast.ConstDeclaration)
def _variable(node: ast.ClassicalDeclaration | ast.ConstDeclaration, context: Context) -> Step:
    program, name, new = context.program, node.name.name, storage(node.type, context)
    source, is_constant = node.init and source_of(node.init, context), isinstance(node, ast.ConstDeclaration)
    is_bits = isinstance(node.type, ast.BitType) and not is_constant

    def step() -> None:
        variable = new()
        if is_bits and context.is_global:
            program.check_unused(name)
            _report(program, name, variable)
        elif is_bits:
            program.lend_slots(variable)
        if source:
            program.assign(variable, source(variable))
        for cell in cells_of(variable) if is_constant else ():
            cell.is_constant = True
        program.declare(name, variable, context.is_global)

    return step


@statement.register
def _input_or_output(node: ast.IODeclaration, context: Context) -> Step:
    program, name, new = context.program, node.name.name, storage(node.type, context)

    def step() -> None:
        program.declare(name, variable := new(), is_global=True)
        if node.io is ast.IOKeyword.OUTPUT:
            _report(program, name, variable)
            if isinstance(variable, Cell) and variable.type.kind in ("bool", "int", "uint"):
                program.report_number(name, variable)
            return
        shape, part = [], variable
        while isinstance(part, list) and part:
            shape.append(range(len(part)))
            part = part[0]
        if isinstance(part, Cell):
            program.source.inputs.append(InputDeclaration(name, *part.type, tuple(map(len, shape))))
        for cell, index in zip(cells_of(variable), product(*shape)):
            cell.is_constant = True
            if cell.type.kind not in ("duration", "stretch"):
                cell.value = Parameter(name + "".join(f"[{k}]" for k in index))

    return step


@statement.register
def _alias(node: ast.AliasDeclaration, context: Context) -> Step:
    program, name, value = context.program, node.name.name, place(node.value, context)

    def step() -> None:
        if not isinstance(entry := value(), Qubit | tuple | Cell | list):
            raise MBQCError("'let' names qubits, bits or a part of an array. Declare a variable to hold a value.")
        program.declare(name, entry, context.is_global)
        if context.is_global and isinstance(entry, Bits) and program.loose_bits.issuperset(entry):
            # This is how Qiskit writes registers that overlap.
            program.circuit.add_register(ClassicalRegister(name=name, bits=[cell.slot.clbit for cell in entry]))

    return step
