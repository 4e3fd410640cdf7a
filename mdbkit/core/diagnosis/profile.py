"""Says where a run's time goes: to each plugin, or to the engine.

Python code is timed by the clock. A compiled rule takes less time than reading a clock would, so
only the whole compiled search is timed. A sampler thread notes at intervals which rule is running,
and the search's time is divided among the rules in proportion to those samples.
"""

from __future__ import annotations

import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field

ENGINE = "the engine"
"""The name for time spent outside plugins. It has a space, so no plugin can have this name."""
_COMPILED = "the compiled search"
_INTERVAL = 0.01
"""Seconds between samples. At 0.002, waking the sampler slowed a search by over 3%."""

Account = str | Callable[[], str] | None
"""What time is charged to: a name, a function that gives the name at each sample, or nothing."""


@dataclass
class Times:
    """Seconds and samples, by account name. They are plain data, so that a worker can send them."""

    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    samples: Counter[str] = field(default_factory=Counter)

    def divided(self) -> dict[str, float]:
        """The seconds by name, with the compiled search's seconds divided by the samples."""
        seconds = self.seconds.copy()
        compiled, samples = seconds.pop(_COMPILED, 0.0), self.samples or Counter([ENGINE])
        for name, count in samples.items():
            seconds[name] += compiled * count / samples.total()
        return dict(seconds)


class Profile:
    """The times of one run, which many threads may add to. If it is off, it measures nothing."""

    def __init__(self, is_on: bool = False) -> None:
        self.is_on = is_on
        self._lock = threading.Lock()
        self._times = Times()
        self._open: dict[int, tuple[Account, float]] = {}
        """For each thread: the account that it is charging, and since when."""
        self._is_sampling = False

    def timing(self, account: Account) -> AbstractContextManager[None]:
        """Charge this thread's time to `account`, except during a nested call of `timing`."""
        return self._timing(account) if self.is_on else nullcontext()

    def take(self) -> Times:
        """Return the times since the last call, including those of `timing` blocks still open."""
        with self._lock:
            for thread, (account, _) in list(self._open.items()):
                self._switch(thread, account)
            times, self._times = self._times, Times()
        return times

    def add(self, times: Times) -> None:
        with self._lock:
            self._times.samples += times.samples
            for name, seconds in times.seconds.items():
                self._times.seconds[name] += seconds

    @contextmanager
    def _timing(self, account: Account) -> Iterator[None]:
        thread = threading.get_ident()
        with self._lock:
            outer = self._open.get(thread)
            self._switch(thread, account)
            if callable(account) and not self._is_sampling:
                self._is_sampling = True
                threading.Thread(target=self._sample, name="mdbkit-profile", daemon=True).start()
        try:
            yield
        finally:
            with self._lock:
                self._switch(thread, outer[0] if outer else None)
                if outer is None:
                    del self._open[thread]

    def _switch(self, thread: int, account: Account) -> None:
        now = time.perf_counter()
        previous, since = self._open.get(thread, (None, now))
        if previous is not None:
            self._times.seconds[_COMPILED if callable(previous) else previous] += now - since
        self._open[thread] = (account, now)

    def _sample(self) -> None:
        """The sampler's thread. It ends by itself, once no thread is being timed."""
        while True:
            time.sleep(_INTERVAL)
            with self._lock:
                if not self._open:
                    self._is_sampling = False
                    return
                for account, _ in self._open.values():
                    if callable(account):
                        self._times.samples[account()] += 1
