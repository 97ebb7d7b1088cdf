"""Numba's compiler without the work that kernels do not need, which is most of the wait on first use.

Numba optimises each function and makes machine code of it, and does both again in each caller. Here a callee stays
unoptimised LLVM code until it is linked into the kernel that Python calls. This leans on Numba's internals,
but changes no result: each step is Numba's own, left out or taken once.
"""

from __future__ import annotations

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from llvmlite import binding
from numba.core import compiler, ir, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import IRLegalization, NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes
from numba.extending import intrinsic

from mbqc_compile.kernels import lean_tuples
from mbqc_compile.kernels.lean_lowering import LeanLowering

_BORROWING = {"getitem", "static_getitem", "exhaust_iter", "getiter", "iternext"}


def _makes_named_tuple(state: Any, node: Any) -> bool:
    return getattr(node, "op", None) == "call" and isinstance(state.typemap[node.func.name], types.NamedTupleClass)


def _owns_memory(state: Any) -> bool:
    """Whether a typed function makes, copies or returns an array or a list, and does not only borrow its arguments."""

    def is_counted(kind: Any) -> bool:
        return bool(state.targetctx.data_model_manager[kind].contains_nrt_meminfo())

    for node, signature in state.calltypes.items():
        # A named tuple that is made here only groups arrays that the function already has.
        if signature is not None and not _makes_named_tuple(state, node):
            is_access = not isinstance(node, ir.Expr) or node.op in _BORROWING
            if any(map(is_counted, signature.args[1:] if is_access else [signature.return_type])):
                return True
    return is_counted(state.return_type)


class _OnePassLibrary(JITCodeLibrary):
    """Optimises once. Numba's two earlier passes serve only to cancel reference counts."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _ScalarLibrary(_OnePassLibrary):
    """Neither vectorises nor unrolls loops, which saves LLVM's time where they are short."""

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_interleaving = options.loop_unrolling = False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _CalleeLibrary(_OnePassLibrary):
    """Leaves optimising and the machine code to the library that links it in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=False, analysis_only=True)
class _CountReferencesIfOwned(IRLegalization):
    """Numba's pass marks where each variable dies. A function that only borrows needs no such marks."""

    _name = "mbqc_count_references_if_owned"

    def run_pass(self, state: Any) -> bool:
        if _owns_memory(state):
            return bool(super().run_pass(state))
        state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        if state.library is None:
            state.library = state.pipeline.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        return False


_resolve = types.Function.get_call_type
_resolved: dict[tuple[Any, ...], Any] = {}


def _resolve_once(function: Any, context: Any, arguments: Any, named: Any) -> Any:
    """Numba tries each definition of an operator again at each use, in each round of type inference."""
    key = (function, *arguments, *dict(named).items())
    if key not in _resolved:
        _resolved[key] = _resolve(function, context, arguments, named)
    return _resolved[key]


@contextmanager
def _shortcuts() -> Iterator[None]:
    """Resolve each call once, and hold off the garbage collector, until the outermost function is compiled.

    Numba's compiler lock is held all the while, so no other package's compilation meets either.
    """
    if types.Function.get_call_type is _resolve_once:
        yield
        return
    was_collecting = gc.isenabled()
    try:
        types.Function.get_call_type = _resolve_once
        gc.disable()
        yield
    finally:
        # The class inherits Numba's own method.
        del types.Function.get_call_type
        if was_collecting:
            gc.enable()


class LeanCompiler(compiler.Compiler):
    """Counts references only in functions that own memory, and looks for no closures or array expressions."""

    library_class: type = _OnePassLibrary

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        ours = {NativeLowering: LeanLowering, IRLegalization: _CountReferencesIfOwned}
        pipeline.passes = [
            (ours.get(step, step), text)
            for step, text in pipeline.passes
            if step not in (InlineClosureLikes, NopythonRewrites)
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        with _shortcuts():
            return super().compile_extra(function)


class ScalarCompiler(LeanCompiler):
    library_class = _ScalarLibrary


def options(is_scalar: bool) -> dict[str, Any]:
    """What `njit` needs to take this pipeline."""
    return {"no_cfunc_wrapper": True, "pipeline_class": ScalarCompiler if is_scalar else LeanCompiler}


def callee_type(function: Callable[..., Any], is_inlined: bool) -> Any:
    """The function as compiled code sees it. LLVM inlines it, which is quicker than having Numba do so."""

    @cache
    def compiled_for(*arguments: Any) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
        flags.error_model, flags.forceinline = "numpy", is_inlined
        library = _CalleeLibrary(target.codegen(), function.__qualname__)
        return LeanCompiler(cpu_target.typing_context, target, library, arguments, None, flags, {}).compile_extra(
            function
        )

    def define(_: Any, *arguments: Any) -> Any:
        result = compiled_for(*map(types.unliteral, arguments))

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([result.library])
            return lean_tuples.call(context, builder, result, values)

        return result.signature, generate

    context = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_ONLY)
    parameters = [context, *inspect.signature(function).parameters.values()]
    define.__dict__["__signature__"], define.__name__ = inspect.Signature(parameters), function.__name__
    registered = intrinsic(define)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(registered)
