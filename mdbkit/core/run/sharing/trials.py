"""Chooses the tactic of each long round by trials: samples of its search under every tactic.

A round begins with the tactic that `Tactics` remembers. A long round is sampled under each tactic,
from the same roots. It restarts under another if that should take less effort than the present
search has left. Trials recur with larger samples as the round grows, while the tactics are close.
"""

from __future__ import annotations

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import RoundSearch, SampleJob, all_roots
from mdbkit.core.run.execution.sampling import clear_factor, rank
from mdbkit.core.run.record.proof import Part, Proof
from mdbkit.core.run.sharing import shares
from mdbkit.core.run.sharing.sampler import Sampler, Study
from mdbkit.core.search.searcher import Estimate


class Trials:
    def __init__(self, context: Context, proof: Proof, round_trip: int) -> None:
        """`round_trip` is what the executor charges for a job."""
        self._context, self._proof, self._round_trip = context, proof, round_trip
        self._due: WeakKeyDictionary[RoundSearch, float] = WeakKeyDictionary()
        self._spent = 0

    def effort_until_due(self, part: Part) -> float:
        """The effort until the part's next trial.

        It is infinite if the schedule fixed the tactic, or there is no other tactic to try.
        """
        search = part.search
        if search is None or part.round.tactic:
            return math.inf
        if search not in self._due:
            first = shares.first_trial(search.graph.graph.edges, self._round_trip)
            has_rivals = search.graph.tactics > 1 and search.window.tactic
            self._due[search] = first * self._context.limits.slice_scale if has_rivals else math.inf
        return self._due[search] - search.effort

    def next_study(self, sampler: Sampler) -> Study[None] | None:
        for part in self._proof.parts:
            if part.search and self.effort_until_due(part) <= 0:
                return self._trial(sampler, part, part.search)
        return None

    def _trial(self, sampler: Sampler, part: Part, search: RoundSearch) -> Study[None]:
        """Sample the present tactic, then the others if enough is left. Restart if one wins."""
        self._due[search] = due = shares.TRIAL_GROWTH * search.effort
        present = search.window.tactic
        # Every sample of a trial has the same credit, so that a costly one cannot starve the rest.
        credit = shares.first_trial(self._context.graph.edge_count, 0) - self._spent
        own = yield from self._estimate(sampler, search, present, credit, 0)
        # If the search has exceeded its estimate, assume that it is half done.
        left = own.effort - search.effort if own.effort > search.effort else search.effort
        if not own.cost or (own.is_whole and left < shares.WORTH_A_TRIAL * own.cost):
            return
        rivals = {}
        for tactic in sorted({*range(1, search.graph.tactics + 1)} - {present}):
            rivals[tactic] = yield from self._estimate(sampler, search, tactic, credit, left)
        tactic, rival = min(rivals.items(), key=lambda x: rank(x[1]))
        margin = clear_factor(rival.size)
        if rival.is_whole and margin * rival.effort < left and part.search is search:
            self._context.tactics.usual = tactic
            self._context.tactics.note_winner(search.window, tactic)
            self._proof.restart(part)
            if part.search:
                self._due[part.search] = due
        elif own.is_whole and rival.effort > margin * (search.effort + left):
            self._due[search] = math.inf

    def _estimate(
        self, sampler: Sampler, search: RoundSearch, tactic: int, credit: int, left: float
    ) -> Study[Estimate]:
        context = self._context
        sampler.budget = quota = shares.trial_quota(credit, context.effort, left)
        window, roots = replace(search.window, tactic=tactic), all_roots(search.graph)
        job = SampleJob(window, context.goal, quota, search, roots)
        (found,) = yield from sampler.sample([job])
        self._spent += found.cost
        return found
