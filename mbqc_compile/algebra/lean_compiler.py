"""Numba's compiler without the work that kernels do not need, which is most of the wait on first use.

Numba optimises each function and makes machine code of it, and does both again in each caller. Here a callee stays
unoptimised LLVM code until it is linked into the kernel that Python calls. This leans on Numba's internals,
but changes no result: each step is Numba's own, left out or taken once.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import compiler, ir, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import AnalysisPass, register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NopythonRewrites, NoPythonSupportedFeatureValidation
from numba.extending import intrinsic

_BORROWING = {"getitem", "static_getitem", "exhaust_iter", "getiter", "iternext"}


def _owns_memory(state: Any) -> bool:
    """Whether a typed function makes, copies or returns an array or a list, and does not only borrow its arguments."""

    def is_counted(kind: Any) -> bool:
        return bool(state.targetctx.data_model_manager[kind].contains_nrt_meminfo())

    for node, signature in state.calltypes.items():
        if signature is not None:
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


class _CalleeLibrary(_OnePassLibrary):
    """Leaves optimising and the machine code to the library that links it in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=False, analysis_only=True)
class _SkipReferenceCounts(AnalysisPass):
    _name = "mbqc_skip_reference_counts"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        if not _owns_memory(state):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
            if state.library is None:
                state.library = _OnePassLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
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


class LeanCompiler(compiler.Compiler):
    """Counts references only in functions that own memory, and does not look for array expressions to fuse."""

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [entry for entry in pipeline.passes if entry[0] is not NopythonRewrites]
        pipeline.add_pass_after(_SkipReferenceCounts, NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        # Numba's compiler lock is held, so no other package's compilation meets the exchange.
        before, types.Function.get_call_type = types.Function.get_call_type, _resolve_once
        try:
            return super().compile_extra(function)
        finally:
            types.Function.get_call_type = before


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
            return context.call_internal(builder, result.fndesc, signature, values)

        return result.signature, generate

    context = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_ONLY)
    parameters = [context, *inspect.signature(function).parameters.values()]
    define.__dict__["__signature__"], define.__name__ = inspect.Signature(parameters), function.__name__
    registered = intrinsic(define)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(registered)
