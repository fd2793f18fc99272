"""`closed_form`: for damage models that know their own probability of failure."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ot_fatigue.core.errors import AnalysisError, InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.damage.gamma_process import Process
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.estimate import CHECKED, Estimate, annual_index, index_of, within_reach
from ot_fatigue.reliability.lives import lives_from, system_end
from ot_fatigue.reliability.lognormal import is_multiplicative, lognormal
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.plausibility import DOUBTFUL, INCREDIBLE
from ot_fatigue.reliability.process import ObservedProcess
from ot_fatigue.reliability.settings import Settings

FEWEST_CELLS, MOST_CELLS = 1000, 64_000


def has_process(model: FatigueModel) -> bool:
    """Whether any crack grows by random steps, which no other method can follow."""
    return any(isinstance(damage, Process) for damage in model.damages)


def closed_form(model: FatigueModel, settings: Settings, report: Callable[[float], None]) -> Estimate:
    """Every curve of one scenario (Huang et al. 2016, Eq. 10). Raises `InputError` for what it cannot honour."""
    if not has_process(model):
        if is_multiplicative(model):
            return lognormal(model, settings, report)
        raise InputError('this damage model has no closed_form. Leave method out, or use "importance_sampling".')
    curves, ages = len(model.structure.unions), settings.ages.tolist()
    try:
        bridge, lives, errors = _settled(model, settings, report)
    except AnalysisError as error:
        return Estimate.failed(curves, len(ages), str(error))
    beta, before = (np.array(bridge.indices(times)).T for times in (ages, [age - 1 for age in ages]))
    estimate = Estimate(within_reach(beta), within_reach(annual_index(beta, before)), lives, error_estimate=errors)
    estimate.involvement = bridge.involvement(system_end(lives, settings))
    estimate.warnings += [warning for cracks in bridge.details for crack in cracks for warning in crack.warnings]
    if (surprise := min(crack.surprise for cracks in bridge.details for crack in cracks)) < DOUBTFUL:
        reason = (
            f"the model finds this evidence all but impossible: one observation has a chance of {surprise:.1g}. "
            "Check the events, their units and the variables."
        )
        if surprise < INCREDIBLE:
            return Estimate.failed(curves, len(ages), reason)
        estimate.warnings.insert(0, reason)
    return estimate


def log_evidence(model: FatigueModel) -> float:
    """The logarithm of the probability, or density, of the evidence on a bridge of processes."""
    bridge = _Bridge(model, 4 * _fewest_cells(model))
    return sum(crack.log_evidence for cracks in bridge.details for crack in cracks)


class _Bridge:
    """Cracks that are independent of each other."""

    def __init__(self, model: FatigueModel, cells: int) -> None:
        _check(model)
        self._structure = model.structure
        self.details = [[ObservedProcess(c, model.space, cells) for c in detail.cracks] for detail in model.details]
        self._known: dict[float, Array] = {}

    def _log_survival(self, time: float) -> Array:
        """Of each curve."""
        if time not in self._known:
            structure = self._structure
            details = np.array([sum(_log_chance(*c.chances(time)) for c in cracks) for cracks in self.details])
            curves = np.array([details[rows].sum() for rows in structure.unions])
            if structure.redundant:
                failure = dict(zip(structure.names, -np.expm1(curves), strict=False))
                ways = np.array([np.prod([failure[name] for name in names]) for names in structure.cut_sets or ()])
                curves[-1] = sum(_log_chance(way, 1 - way) for way in ways)
            self._known[time] = curves
        return self._known[time]

    def indices(self, times: Sequence[float]) -> list[Array]:
        """Every curve's cumulative index at each time."""
        return [index_of(-np.expm1(log), np.exp(log)) for log in map(self._log_survival, times)]

    def involvement(self, time: float) -> Array | None:
        if self._structure.redundant:
            return None
        return -np.expm1(self._log_survival(time)[: len(self._structure.members)]) * self._structure.in_system


def _log_chance(failed: float, intact: float) -> float:
    """Of being intact, from whichever is the more precise."""
    return float(np.log1p(-failed) if failed < 0.5 else np.log(max(intact, 1e-300)))


def _settled(
    model: FatigueModel, settings: Settings, report: Callable[[float], None]
) -> tuple[_Bridge, Array, Array | None]:
    """The bridge on a lattice that is fine enough, its lives, and the last change in each index."""
    bridge = _Bridge(model, cells := _fewest_cells(model))
    lives = lives_from(bridge.indices, model, settings)
    if not any(crack.sightings for crack in model.cracks):
        return bridge, lives, None
    watched = [*settings.ages.tolist(), *np.unique(lives[np.isfinite(lives)]).tolist()]
    while (cells := 2 * cells) <= MOST_CELLS:
        report(cells / MOST_CELLS)
        coarse, bridge = bridge, _Bridge(model, cells)
        before, after = (np.clip(each.indices(watched), -CHECKED, CHECKED).T for each in (coarse, bridge))
        if (change := np.abs(after - before)).max() < settings.precision / 4:
            return bridge, lives_from(bridge.indices, model, settings), change[:, : len(settings.ages)]
    raise AnalysisError(f"no lattice of crack sizes settles to a precision of {settings.precision:g}.")


def _fewest_cells(model: FatigueModel) -> int:
    """Enough for a cell to be half of the sharpest sizing error."""
    ratios = [
        crack.slots["critical_size"] / model.space.marginals[int(s.noise or 0)].spread
        for crack in model.cracks
        for s in crack.sightings
        if isinstance(s.event, Measured)
    ]
    if (cells := max(int(2 * max(ratios, default=0)), FEWEST_CELLS)) > MOST_CELLS / 2:
        raise InputError(f"closed_form needs a sizing_error of at least 1/{MOST_CELLS // 4:,} of the critical size.")
    return cells


def _check(model: FatigueModel) -> None:
    def refuse(reason: str, fix: str) -> InputError:
        return InputError(f"closed_form cannot solve this study: {reason}. {fix}, or leave gamma_process out.")

    space, structure = model.space, model.structure
    if model.response is not None:
        raise refuse("its structural model is uncertain", "Fix its parameters")
    for crack in model.cracks:
        if not isinstance(crack.damage, Process):
            raise refuse(f'"{crack.detail.name}" has no Gamma process, and others do', "Give every member one")
        if crack.variables:
            raise refuse(f"{space.names[crack.variables[0]]} is random", "Give it as a number")
    for declaration in dict.fromkeys(copy.declaration for copy in space.copies):
        if declaration.correlation and declaration.users > 1:
            raise refuse(f"{declaration.role} is correlated between inspections", "Leave its correlation out")
    if space.linked:
        raise refuse(f"{space.names[min(space.linked)]} depends on another variable", "Leave the dependence out")
    used = Counter(k for names in structure.cut_sets or () for name in names for k in structure.details[name])
    if structure.redundant and max(used.values()) > 1:
        raise refuse("its cut sets share a member", "List each member in one cut set")
