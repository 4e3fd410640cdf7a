"""Numba's compiler, changed so that a kernel is one piece of machine code that stands alone.

Numba exports every helper that it does not inline, under a name that another process may have
given to other code. The linker then binds two stored kernels to whichever was loaded first.

Numba also optimises each helper, with all that it calls, and makes machine code of it that nothing
runs. A rule of 20 lines reaches some 25 helpers, so here only the finished kernel gets either step.
"""

import os
from collections.abc import Callable
from types import FunctionType
from typing import Any

from llvmlite.binding import create_new_module_pass_manager, parse_assembly
from numba import njit
from numba.core.codegen import JITCodeLibrary, RuntimeLinker
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites

from mdbkit.core.native.pointers import INNER
from mdbkit.core.reflect import origin


def compile_alone(source: FunctionType, signature: Any, options: dict[str, Any]) -> Any:
    """Compile `source` to a Numba result that exports only its entry points, under unique names."""
    name = os.urandom(16).hex()
    function = FunctionType(
        source.__code__, source.__globals__, None, source.__defaults__, source.__closure__
    )
    function.__qualname__ = f"{source.__name__}_{name}"

    class Alone(_Compiler):
        def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
            library = _KernelLibrary(target.codegen(), name)
            library.enable_object_caching()
            super().__init__(typing, target, library, *rest)

    dispatcher = njit(pipeline_class=Alone, **options)(function)
    _with_stack_room(dispatcher.compile, signature)
    return dispatcher.overloads[signature.args]


def _with_stack_room(function: Callable[[Any], object], argument: Any) -> None:
    """Call `function` from a frame so large that CPython keeps one block for all deeper frames.

    CPython allocates a small block of frame memory whenever a call crosses the end of the last one,
    and frees it on return. In Numba's deep recursion that takes an eighth of the time.
    """
    function(argument)


_with_stack_room.__code__ = _with_stack_room.__code__.replace(co_stacksize=1 << 16)


def is_portable(compiled: Any) -> bool:
    """Whether the machine code holds no address of this process, so another process can load it."""
    library = compiled.library
    names = (variable.name for variable in library._final_module.global_variables)
    return not (library.has_dynamic_globals or any(RuntimeLinker.PREFIX in name for name in names))


class _Library(JITCodeLibrary):
    """Numba's unit of compiled code, with less work done for each function."""

    def _optimize_functions(self, module: Any) -> None:
        """Only shrink the IR. The kernel's own passes do the rest, after inlining."""
        module.data_layout = self._codegen._data_layout
        passes = create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def link_helpers(self) -> None:
        """Link in each library that this code reaches, once. A caller must precede its callees."""
        callees_first: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library not in callees_first:
                for callee in library._linking_libraries if _is_bare(library) else ():
                    visit(callee)
                callees_first[library] = None

        for library in self._linking_libraries:
            visit(library)
        self._linking_libraries: list[Any] = []
        for library in reversed(callees_first):
            self._reload_init.update(library._reload_init)
            own = JITCodeLibrary if _is_bare(library) else type(library)
            self._final_module.link_in(own._get_module_for_linking(library), preserve=True)


class _KernelLibrary(_Library):
    def finalize(self) -> None:
        self.link_helpers()
        for function in self._final_module.functions:
            if not function.is_declaration and self.name not in function.name:
                function.linkage = "internal"
        super().finalize()


class _HelperLibrary(_Library):
    """Holds a helper's IR for kernels to link in: without its callees, and with no machine code."""

    is_bare = False
    _variables: tuple[str, ...] = ()

    def add_ir_module(self, module: Any) -> None:
        self._variables += tuple(module.globals)
        super().add_ir_module(module)

    def finalize(self) -> None:
        # Numba makes a recursive call by the callee's address, so that needs machine code.
        is_recursive = any(RuntimeLinker.PREFIX in name for name in self._variables)
        if is_recursive or self._codegen._rtlinker._unresolved:
            super().finalize()
            return
        # Numba stores each function's Python environment in a variable, which has to exist.
        names = {name for name in self._variables if "NumbaEnv" in name}
        variables = "\n".join(f'@"{name}" = common global ptr null' for name in names)
        self._codegen._add_module(parse_assembly(variables))
        self.is_bare = self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """Link in the callees first, for a caller that Numba links itself, such as @njit code."""
        if self.is_bare:
            self.link_helpers()
            self.is_bare, self._shared_module = False, None
        return super()._get_module_for_linking()


def _is_bare(library: Any) -> bool:
    return isinstance(library, _HelperLibrary) and library.is_bare


class _Compiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        """Skip Numba's rewrites of array expressions for mdbkit's own code, which has none."""
        (pipeline,) = super().define_pipelines()
        if origin.is_ours(self.state.func_id.modname):
            pipeline.passes = [x for x in pipeline.passes if x[0] is not NopythonRewrites]
            pipeline.finalize()
        return [pipeline]


class _HelperCompiler(_Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _HelperLibrary(target.codegen(), "helper"), *rest)


HELPER_OPTIONS = {**INNER, "pipeline_class": _HelperCompiler}
"""Numba's options for a helper, or for a method of a struct."""
