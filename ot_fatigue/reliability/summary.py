"""A method's arrays as a result."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr

from ot_fatigue.core.marginal import Marginal
from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.curve import Curve, Numbers, ScenarioResult, Status, Update
from ot_fatigue.reliability.estimate import Estimate
from ot_fatigue.reliability.model import FatigueModel

_NODES, _WEIGHTS = hermegauss(32)


def moments(marginal: Marginal, mean: float = 0.0, spread: float = 1.0) -> tuple[float, float]:
    """The mean and standard deviation of a variable whose score has this mean and spread."""
    values = marginal.value(mean + spread * _NODES)
    average = float(np.average(values, weights=_WEIGHTS))
    return average, math.sqrt(np.average((values - average) ** 2, weights=_WEIGHTS))


def summarise(model: FatigueModel, method: str, estimate: Estimate) -> ScenarioResult:
    """Put a status in place of every number that is missing."""
    structure = model.structure
    shares: dict[str, float] = {}
    if estimate.involvement is not None and estimate.involvement.sum() > 0:
        shares = dict(zip(structure.members, (estimate.involvement / estimate.involvement.sum()).tolist(), strict=True))
        for member in model.members:
            if member.group is not None:
                shares[member.group] = shares.get(member.group, 0.0) + shares[member.name]
    curves = {name: _curve(estimate, row, model.age, shares.get(name)) for row, name in enumerate(structure.names)}
    for name in structure.members:
        if model.response is not None and model.response.covers(name):
            curves[name] = replace(curves[name], sobol_indices=model.response.sensitivity(name))
    priors = {marginal: _prior(marginal) for marginal in {model.space.marginals[i] for i in estimate.moments}}
    variables = {
        model.space.names[i]: Update(**priors[model.space.marginals[i]], mean=float(mean), std=float(std))
        for i, (mean, std) in sorted(estimate.moments.items())
        if math.isfinite(mean + std)
    }
    return ScenarioResult(
        method=method,
        description=model.description,
        warnings=tuple(estimate.warnings),
        members={name: curves[name] for name in structure.members},
        groups={name: curves[name] for name in structure.groups},
        system=_curve(estimate, len(curves), model.age, None),
        ranking=tuple(sorted(structure.members, key=lambda name: -shares[name])) if shares else (),
        variables=variables,
        samples=estimate.samples,
        effective_samples=estimate.effective_samples,
    )


def _prior(marginal: Marginal) -> dict[str, float]:
    return dict(zip(("prior_mean", "prior_std"), moments(marginal), strict=True))


def _statuses(beta: Array) -> tuple[Status, ...]:
    def status(value: float) -> Status:
        if math.isfinite(value):
            return "ok"
        return "failed" if math.isnan(value) else "too_safe" if value > 0 else "certain"

    return tuple(map(status, beta.tolist()))


def _beside(values: Array, beta: Array) -> Numbers:
    """The values, wherever there is an index."""
    return tuple(v if math.isfinite(v + b) else None for v, b in zip(values.tolist(), beta.tolist(), strict=True))


def _curve(estimate: Estimate, row: int, age: float | None, share: float | None) -> Curve:
    beta, annual, life = estimate.beta[row], estimate.annual_beta[row], float(estimate.lives[row])

    # Given a failure that is certain, a year's chance of it is a quotient of two nothings.
    annual = np.where(np.isneginf(beta), -np.inf, annual)

    def errors(values: Array | None, of: Array) -> Numbers | None:
        return None if values is None else _beside(values[row], of)

    known = math.isfinite(life)
    life_error = math.nan if estimate.life_standard_error is None else float(estimate.life_standard_error[row])
    return Curve(
        beta=_beside(beta, beta),
        probability=_beside(ndtr(-beta), beta),
        standard_error=errors(estimate.standard_error, beta),
        error_estimate=errors(estimate.error_estimate, beta),
        status=_statuses(beta),
        annual_beta=_beside(annual, annual),
        annual_standard_error=errors(estimate.annual_standard_error, annual),
        annual_status=_statuses(annual),
        life=life if known else None,
        life_status="ok" if known else "failed" if math.isnan(life) else "past_horizon",
        life_standard_error=life_error if known and math.isfinite(life_error) else None,
        remaining_life=life - age if known and age is not None else None,
        share=share,
        importance_factors=estimate.importance_factors.get(row),
    )
