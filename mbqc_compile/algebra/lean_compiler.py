"""Numba's compiler without the work that kernels do not need, which is most of the wait on first use.

Numba optimises each function and makes machine code of it, and does both again in each caller. Here a callee stays
unoptimised LLVM code until it is linked into the kernel that Python calls.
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
from numba.core.typed_passes import NoPythonSupportedFeatureValidation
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


@register_pass(mutates_CFG=False, analysis_only=True)
class _SkipReferenceCounts(AnalysisPass):
    _name = "mbqc_skip_reference_counts"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        state.targetctx = state.targetctx.subtarget(enable_nrt=_owns_memory(state))
        return False


class LeanCompiler(compiler.Compiler):
    """Counts references only in functions that own memory."""

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        passes.add_pass_after(_SkipReferenceCounts, NoPythonSupportedFeatureValidation)
        passes.finalize()
        return [passes]


class _UnoptimisedLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The caller's library does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def callee_type(function: Callable[..., Any], is_inlined: bool) -> Any:
    """The function as compiled code sees it. LLVM inlines it, which is quicker than having Numba do so."""

    @cache
    def compiled_for(*arguments: Any) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
        flags.error_model, flags.forceinline = "numpy", is_inlined
        library = _UnoptimisedLibrary(target.codegen(), function.__qualname__)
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
