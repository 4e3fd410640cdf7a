"""A compiled plugin as the engine holds it: an address to call, and its counters."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Generic

from numba import types

from mdbkit.core.declaration import Options, P, Plugin
from mdbkit.core.diagnosis.compiling import explain_compiling
from mdbkit.core.errors import PluginLoadError
from mdbkit.core.native.kernel import Kernel
from mdbkit.core.native.pointers import ADDRESS, I64, JIT, primitive
from mdbkit.core.native.struct import Struct, StructType, read_field
from mdbkit.core.search.memory import Memory
from mdbkit.core.search.node import Node
from mdbkit.core.search.subproblem import Subproblem


class Callee(Struct):
    """How to call a plugin. All threads share it.

    When the engine runs as Python, it takes the function and the options from the attribute `twin`.
    """

    function: int
    """The address of the plugin's machine code, or 0 until that is loaded."""
    options: int
    """The address of the plugin's options, or 0 if it takes none."""


class Rule(Struct):
    callee: Callee
    memory: Memory
    calls: int
    pruned: int
    removed: int


def invoke(callee: Any, subject: Any, returns: bool) -> int:
    """Call a plugin. An exception in it passes through the engine to Python."""
    function, options = callee.twin
    value = function(subject) if options is None else function(subject, options)
    return int(value) if returns else 0


@primitive(invoke, lambda *_: types.int64, StructType, StructType, types.Boolean)
def _invoke(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    function, options = (
        read_field(context, builder, signature.args[0], args[0], name)
        for name in ("function", "options")
    )
    # One signature fits all plugins: each returns one machine word (a number or None), and the C
    # calling convention lets a plugin without options ignore the second argument.
    kinds = [signature.args[1], types.voidptr]
    callee = context.call_conv.get_function_type(types.int64, kinds).as_pointer()
    values = [args[1], builder.inttoptr(options, ADDRESS)]
    status, word = context.call_conv.call_function(
        builder, builder.inttoptr(function, callee), types.int64, kinds, values
    )
    with builder.if_then(status.is_error, likely=False):
        context.call_conv.return_status_propagate(builder, status)
    return builder.select(builder.icmp_signed("!=", args[2], I64(0)), word, I64(0))


class Compiled(Generic[P]):
    """A plugin's machine code together with the values of its options."""

    def __init__(self, plugin: P, options: Options) -> None:
        """Nothing is compiled yet: call `load`, or set `load_later`."""
        self.plugin = plugin
        values = _options_struct(plugin)(**dict(options)) if plugin.options else None
        self.callee = Callee(options=0 if values is None else int(values))
        vars(self.callee)["twin"] = (plugin.function, values)
        self.load_later: Callable[[], object] | None = None
        """If set, the engine must run as Python until this function has loaded the rule."""

    def load(self) -> None:
        if JIT and not self.callee.function:
            self.callee.function = _address(self.plugin)
        self.load_later = None


@lru_cache(maxsize=1024)
def rule_kernel(plugin: Plugin) -> Kernel:
    arguments = [(Subproblem if plugin.kind == "decomposition" else Node).native]
    arguments += [_options_struct(plugin).native] if plugin.options else []
    result = types.int64 if plugin.kind == "bound" else types.none
    kernel = Kernel(plugin.function, arguments, result, by_address=True)
    kernel.recipe += f",{__name__}:rule_kernel"
    return kernel


def _address(plugin: Plugin) -> int:
    kernel = rule_kernel(plugin)
    try:
        return kernel.address
    except Exception as error:
        wanted = "an int on every path" if plugin.kind == "bound" else "nothing"
        result = f"a {plugin.kind.replace('_', ' ')} must return {wanted}"
        cause = explain_compiling(error, plugin.function, result)
        raise PluginLoadError(f"Plugin '{plugin.name}' does not compile: {cause}") from error


def _options_struct(plugin: Plugin) -> type[Struct]:
    assert plugin.options is not None
    fields: Any = tuple(
        (key, field.annotation) for key, field in plugin.options.model_fields.items()
    )
    for key, annotation in fields:
        if annotation not in (int, float, bool):
            raise PluginLoadError(
                f"Plugin '{plugin.name}' is compiled, so its option '{key}' must be an int, "
                "a float or a bool."
            )
    return _struct_with(fields)


@cache
def _struct_with(fields: tuple[tuple[str, Any], ...]) -> type[Struct]:
    name = "Options_" + "_".join(f"{len(key)}{key}_{kind.__name__}" for key, kind in fields)
    return type(name, (Struct,), {"__annotations__": dict(fields), "__module__": __name__})
