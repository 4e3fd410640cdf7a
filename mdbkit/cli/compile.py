"""`mdbkit compile`."""

import argparse

from mdbkit.cli.options import add_plugin_option
from mdbkit.core.errors import ConfigError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--preset",
        action="append",
        default=[],
        metavar="NAME",
        help="compile this pipeline too, besides the default one and dropna (repeatable)",
    )
    parser.add_argument("--config", metavar="RUN.toml", help="compile this file's pipeline too")
    add_plugin_option(parser)


def run(args: argparse.Namespace) -> int:
    from mdbkit.core.config.run_config import Config
    from mdbkit.core.framework.pipeline import compose, resolve
    from mdbkit.core.framework.registry import installed
    from mdbkit.core.framework.solvers import whole_solver
    from mdbkit.core.native import store
    from mdbkit.core.native.background import load_all
    from mdbkit.core.native.pointers import JIT
    from mdbkit.io.saved.config_file import load_config
    from mdbkit.missing.search.run import KERNELS

    if not JIT:
        raise ConfigError("Nothing can be compiled while NUMBA_DISABLE_JIT is set.")
    configs = [Config(), *(Config().updated(preset=name) for name in args.preset)]
    configs += [load_config(args.config)] if args.config else []
    registry = installed().extended(args.plugin)
    pipelines = [resolve(compose(Config(), installed()), None, installed())]
    pipelines += [
        resolve(compose(config, registry), None, registry)
        for config in configs
        if not whole_solver(config.preset, registry)
    ]
    kernels = [*(x for pipeline in pipelines for x in pipeline.built_in_kernels()), *KERNELS]
    with store.first_folder_only() as folder:
        if not (store.writable_folder() or all(kernel.is_ready() for kernel in kernels)):
            raise ConfigError(
                f"The cache in {folder} cannot be written, or other users could change its files. "
                "Set MDBKIT_CACHE_DIR to another folder."
            )
        load_all(kernels)
        for pipeline in pipelines:
            pipeline.load()
        if not all(kernel.is_stored() for kernel in kernels):
            raise ConfigError(
                f"The cache in {folder} did not keep every kernel. Check the free space there, "
                "and MDBKIT_CACHE_MB."
            )
    print(f"The kernels are compiled, in {folder}")
    return 0
