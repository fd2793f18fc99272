"""The chance that each of a series of inspections finds a crack, given that those before it found none."""

import dataclasses
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.evidence.events import NoDetection
from ot_fatigue.planning.population import Population, Proposal, effective_size
from ot_fatigue.reliability.closed_form import has_process, log_evidence
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.sampling.sampler import LEAST_EFFECTIVE
from ot_fatigue.reliability.settings import Settings

Chance: TypeAlias = tuple[float, float] | None
"""A probability and its standard error; None where the sample is too thin to tell."""


def find_chances(model: FatigueModel, visits: Sequence[NoDetection], settings: Settings) -> list[Chance]:
    """One for each visit."""
    if not visits:
        return []
    if has_process(model):
        histories = (dataclasses.replace(model, events=[*model.events, *visits[:k]]) for k in range(len(visits) + 1))
        return [
            (-math.expm1(min(after - before, 0.0)), 0.0) for before, after in pairwise(map(log_evidence, histories))
        ]
    size = int(np.clip(2e7 / (model.space.dimension + 1), 4000, 50_000))
    try:
        population = Population(Proposal(model, settings, failing=False), size, (settings.seed,))
    except AnalysisError:
        return [None] * len(visits)
    weights = population.weights
    chances: list[Chance] = []
    for visit in visits:
        if effective_size(weights) < LEAST_EFFECTIVE:
            break
        log_missed = np.zeros(population.size)
        for k in inspected(model, visit.members):
            failed = population.present_failure(k) <= visit.time
            log_missed += np.where(
                failed,
                -np.inf,
                population.log_missed(visit.noise[1], population.crack_size(k, visit.time, visit.sees_length)),
            )
        weights = weights / weights.sum()
        chances.append(population.mean(-np.expm1(log_missed), weights))
        weights = weights * np.exp(log_missed)
    return chances + [None] * (len(visits) - len(chances))


def inspected(model: FatigueModel, members: Sequence[str] | str) -> list[int]:
    """The details of these members or groups, or of "all"."""
    if members == "all":
        return list(range(model.structure.count))
    return sorted({k for name in members for k in model.structure.details_of(name)})
