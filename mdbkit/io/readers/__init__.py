"""The built-in readers, one a file. They register as any other package's would."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mdbkit.core.framework.hookspecs import hookimpl

if TYPE_CHECKING:
    from mdbkit.io.readers.plugin import Reader


@hookimpl
def mdbkit_readers() -> list[Reader]:
    from mdbkit.io.readers import (
        counted,
        gmt,
        hmetis,
        konect,
        lists,
        matrix_market,
        network_files,
        npz,
        pajek,
        sif,
        tabular,
        tenx,
    )

    several = (tabular, counted, lists, network_files)
    single = (matrix_market, konect, gmt, pajek, sif, hmetis, npz, tenx)
    return [*(x for module in several for x in module.READERS), *(x.READER for x in single)]
