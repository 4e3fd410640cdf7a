"""Decides when a run takes samples, and what for: forecasts now and then, and new plans."""

from __future__ import annotations

import math

from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.dispatch import Dispatcher
from mdbkit.core.run.sharing import shares
from mdbkit.core.run.sharing.exact_search import ExactSearch
from mdbkit.core.run.sharing.forecast import Forecast
from mdbkit.core.run.sharing.replan import replan
from mdbkit.core.run.sharing.sampler import Sampler, Study


class Planner:
    def __init__(self, context: Context, search: ExactSearch, dispatcher: Dispatcher) -> None:
        self._context, self._search, self._dispatcher = context, search, dispatcher
        self.forecast = Forecast(context, search)
        self._due = shares.FIRST_FORECAST * context.limits.slice_scale
        self._planned_for = math.inf
        """The effort that the last plan predicted for the whole proof."""

    def next_study(self, sampler: Sampler) -> Study[None] | None:
        """The next forecast if it is due, or None. It is due sooner once the last is exceeded."""
        effort, forecast = self._dispatcher.effort, self.forecast
        is_passed = forecast.is_whole and forecast.remaining() is None
        if effort < (self._due / 2 if is_passed else self._due):
            return None
        self._due = shares.FORECAST_GROWTH * effort
        return self._study(sampler, effort, self._dispatcher.executor.cores())

    def _study(self, sampler: Sampler, effort: int, cores: int) -> Study[None]:
        forecast, proof, limits = self.forecast, self._search.proof, self._context.limits
        yield from forecast.update(sampler, shares.forecast_budget(effort, cores))
        left = max(forecast.total, forecast.expected()) - self._search.effort
        is_misjudged = forecast.expected() > shares.MISJUDGED * self._planned_for
        is_wanted = forecast.is_whole and (is_misjudged or not proof.is_final)
        budget, quota = shares.planning_budget(left / limits.slice_scale, cores, limits.time_limit)
        if left >= shares.HOPELESS:
            proof.is_final = True
        elif is_wanted and budget >= quota:  # A smaller budget defers planning to a later forecast.
            if is_misjudged:
                sampler.known.clear()
            sampler.budget = budget
            # If the search has exceeded its estimate, assume that it is half done.
            rest = left if is_misjudged else forecast.remaining() or self._search.effort
            efforts = yield from replan(self._context, proof, sampler, rest, quota, cores)
            self._planned_for = math.inf  # A faulty schedule is not asked again.
            if efforts is not None:
                yield from forecast.restart(sampler, efforts, shares.LEAST_FORECAST)
                self._planned_for = max(forecast.total, self._search.effort)
            proof.is_final = True
        forecast.caution *= 1 if forecast.is_whole else 2
