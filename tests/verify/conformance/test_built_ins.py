import math
import random

import pytest

import mdbkit
from mdbkit.core.config.pipeline_config import KIND_KEYS, SINGLE_KINDS
from mdbkit.core.framework.registry import installed
from mdbkit.verify import check_plugin, disagreement, random_cases, solve_cpsat
from mdbkit.verify.cases.large_cases import large_cases
from mdbkit.verify.conformance.contracts.plugin_under_test import Subject
from mdbkit.verify.conformance.report import Tally
from mdbkit.verify.conformance.runner import search
from mdbkit.verify.conformance.scale import ScalePhase

BUILT_IN = [e.item for e in installed().entries("plugin") if e.origin.split()[0] == "mdbkit"]


def switches(plugin):
    """The options that are truth values, each with its default turned round."""
    fields = plugin.options.model_fields if plugin.options else {}
    return {key: not field.default for key, field in fields.items() if field.annotation is bool}


def test_every_kind_is_built_in():
    assert {plugin.kind for plugin in BUILT_IN} == set(KIND_KEYS)


@pytest.mark.parametrize("plugin", BUILT_IN, ids=lambda plugin: plugin.name)
def test_a_built_in_plugin_passes(plugin):
    cases = 350 if plugin.kind in ("bound", "node_reduction", "branching") else 200
    for options in [{}, *({key: value} for key, value in switches(plugin).items())]:
        report = check_plugin(plugin.name, options, cases=cases, large=0)
        assert report.passed, str(report)
        assert [tally.phase for tally in report.tallies] == ["contract", "auto", "mdbp"]
        assert report.tallies[0].cases > cases // 3


@pytest.mark.parametrize("plugin", BUILT_IN, ids=lambda plugin: plugin.name)
def test_a_built_in_plugin_passes_at_scale(plugin):
    phase = ScalePhase(Subject.find(plugin, {}))
    cases = [case for case in large_cases(12, seed=len(plugin.name)) if case.weight < 50_000]
    trials = list(phase.trials(cases))
    tally = Tally(phase.name, phase.act, planned=len(trials))
    tally, failure = search(phase, trials, tally, math.inf, note=lambda _: None)
    assert failure is None and tally.cases >= len(cases), str(failure)


def composition(rng, problem):
    pipeline = {}
    for kind, key in KIND_KEYS.items():
        usable = [p for p in BUILT_IN if p.kind == kind and p.objection(problem) is None]
        count = 1 if kind in SINGLE_KINDS else rng.randint(0, len(usable))
        steps = [
            {"name": p.name, "options": switches(p) if rng.random() < 0.4 else {}}
            for p in rng.sample(usable, count)
        ]
        pipeline[key] = steps[0] if kind in SINGLE_KINDS else steps
    if rng.random() < 0.6:
        pipeline["heuristics"] = []
    return pipeline


def test_random_compositions_agree_with_brute_force():
    rng = random.Random(1)
    options = {"max_side": 8, "wide": False, "required": True, "maximums": True, "top": True}
    for case in random_cases(400, seed=11, **options):
        pipeline = composition(rng, case.problem)
        threads = rng.choice([1, 1, 2])
        result = mdbkit.solve(case.graph, pipeline=pipeline, threads=threads, **case.kwargs)
        assert disagreement(case, result) is None, f"{pipeline}\n{case!r}"


def test_random_compositions_agree_with_the_oracle():
    rng = random.Random(2)
    for case in random_cases(15, seed=12, wide=False, required=True, maximums=True):
        pipeline = composition(rng, case.problem)
        result = mdbkit.solve(case.graph, pipeline=pipeline, threads=1, **case.kwargs)
        truth = solve_cpsat(case.graph, case.problem)
        assert (result.status, result.edges) == (truth.status, truth.edges), f"{pipeline}\n{case!r}"
