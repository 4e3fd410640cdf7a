"""The thin layer over Numba that the engine and the plugins are written in.

Compiled code sees raw pointers and C structs, so it never counts references. Every piece has a
plain Python twin: the same source runs as Python, on the same memory, for a small problem that is
not worth compiling and with NUMBA_DISABLE_JIT=1.
"""

import time

IMPORTED_AT = time.time()
"""A source file edited after this time may differ from the code that this process runs."""
