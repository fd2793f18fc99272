"""Uncertain parameters of a structural model, as variables inside the limit states."""

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.marginal import marginal_of
from ot_fatigue.core.numbers import LONGEST_TIME, TINY, Array, positive
from ot_fatigue.core.progress import Progress
from ot_fatigue.core.variables import Quantity, check_quantity, constant_of, correlation_of, quantile
from ot_fatigue.coupling.bridge_loading import BridgeLoading, Point
from ot_fatigue.coupling.chaos import Chaos
from ot_fatigue.loading.history import Loading
from ot_fatigue.reliability.curve import SobolIndices
from ot_fatigue.reliability.member import StressResponse

MOST_PARAMETERS = 30
UNEVEN = 0.01
"""How much more a parameter, two deviations out, may change the stress of one era than that of another."""
_REACH = np.array([-7.0, 7.0])
"""The scores within which the model is run, wherever a search may stray."""


def check_uncertain(loading: BridgeLoading | None, parameters: Mapping[str, Quantity]) -> None:
    """Refuse what can be seen to be wrong without running the model."""
    if loading is None:
        if parameters:
            raise InputError("uncertain parameters need a model. Add [bridge] and [[traffic]].")
        return
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"there are {len(parameters)} uncertain parameters. The limit is {MOST_PARAMETERS}.")
    for name, quantity in parameters.items():
        check_quantity(name, quantity)
        if constant_of(quantity) is not None or not marginal_of(quantity).continuous:
            raise InputError(f"{name} must be random and continuous. Give a fixed value in [bridge.parameters].")
        if correlation_of(quantity) not in (0, 1):
            raise InputError(f"{name} has one copy for the whole bridge, and so no correlation. Leave it out.")
        for upper in (False, True):
            value = quantile(quantity, 1e-6, upper=upper)
            with located(f"{name} can reach {value:.4g}"):
                loading.with_parameters({name: value})


@dataclass(frozen=True, eq=False)
class ModelResponse:
    """How members' stresses follow the parameters. The members' own spectra are those of `loading` as it stands.

    A member's spectrum is scaled to the sum of n S^m that the model gives up to the horizon. That is exact for the
    Paris law under one era of traffic; otherwise it neglects the change in the spectrum's shape.
    """

    loading: BridgeLoading
    points: Mapping[str, Point]
    parameters: Mapping[str, Quantity]
    """By the names that `BridgeLoading.with_parameters` takes."""
    _: KW_ONLY
    m: float | Mapping[str, float] = 3.0
    """The power of the stress by which damage goes, for all members or for each."""
    horizon: float | None = None
    """The last age that matters; by default, a century after the last change of traffic."""

    def __post_init__(self) -> None:
        if not self.parameters:
            raise InputError("a response needs at least one uncertain parameter.")
        check_uncertain(self.loading, self.parameters)
        if self.horizon is not None:
            positive("horizon", self.horizon)

    def variables(self) -> Mapping[str, Quantity]:
        return self.parameters

    def covers(self, member: str) -> bool:
        return member in self.points

    def sensitivity(self, member: str) -> dict[str, SobolIndices] | None:
        return None

    def factor(self, member: str, values: Mapping[str, Array | float]) -> Array:
        """From the model itself: one run for each point that has not been run before."""
        columns = np.broadcast_arrays(*(values[name] for name in self.parameters))
        rows = np.clip(np.reshape(columns, (len(columns), -1)).T, *self._bounds)
        return np.exp(self.log_factors(rows)[:, list(self.points).index(member)]).reshape(columns[0].shape)

    def log_factors(self, rows: Array, executor: Executor | None = None, progress: Progress | None = None) -> Array:
        """For each row of parameter values, the logarithm of each member's factor."""
        self._check(executor)
        parameters = [dict(zip(self.parameters, row, strict=True)) for row in rows.tolist()]
        own, *others = (history[:, -1] for history in self._histories([{}, *parameters], executor, progress))
        # A member with no stress has none to scale, and one that loses all of it has a factor of next to nothing.
        return (np.ma.array(others).filled(np.log(TINY) / self._exponents.max()) - own).filled(0.0)

    @property
    def runs(self) -> int:
        """How many times the model has been solved."""
        return len(self._runs)

    def prepared(
        self, sampled: bool, seed: int, executor: Executor | None, progress: Progress | None
    ) -> StressResponse:
        if not sampled:
            return self if executor is None else replace(self, loading=self.loading.portable(executor))
        if seed not in self._fitted:
            damage = self._histories([{}], executor)[0][:, -1].filled(np.log(TINY)) * self._exponents
            self._fitted[seed] = Chaos.fit(
                self.parameters,
                dict(zip(self.points, np.exp(damage - damage.max()).tolist(), strict=True)),
                lambda rows: self.log_factors(rows, executor, progress),
                seed,
            )
        return self._fitted[seed]

    def _check(self, executor: Executor | None) -> None:
        """Move each parameter alone. One factor stands for a member's whole history, so it must act on all of that."""
        for name in [name for name in self.parameters if name not in self._checked]:
            values = marginal_of(self.parameters[name]).value(np.array([-2.0, 2.0])).tolist()
            own, *moved = self._histories([{}, *({name: value} for value in values)], executor)
            changes = np.ma.array(moved) - own
            spreads = (changes.max(axis=2) - changes.min(axis=2)).max(axis=0).filled(0.0)
            if spreads.max() > UNEVEN:
                raise InputError(
                    f'the uncertain parameter {name} changes the stress of "{list(self.points)[spreads.argmax()]}" by '
                    f"{spreads.max():.0%} more in some eras of traffic than in others, and one factor cannot stand "
                    "for that. Make it act on all traffic, or solve the study at a few fixed values of it."
                )
            if np.abs(changes.filled(0.0)).max() < 1e-7:
                doubt = (
                    f"the uncertain parameter {name} changes no member's stress. A member's own area and section "
                    "modulus do not follow a parameter: for their loss, give it a stress_factor."
                )
                warnings.warn(doubt, FatigueWarning, stacklevel=2)
            self._checked.add(name)

    def _histories(
        self, parameters: list[dict[str, float]], executor: Executor | None, progress: Progress | None = None
    ) -> list[np.ma.MaskedArray]:
        """For each set of parameters, member and time: ln of the m-th root of the sum of n S^m, masked if that is 0."""
        keys = [tuple(values.items()) for values in parameters]
        new = [key for key in dict.fromkeys(keys) if key not in self._runs]
        solved = self.loading.eras_at([dict(key) for key in new], self.points, executor, progress) if new else []
        for key, eras in zip(new, solved, strict=True):
            pairs = zip(self.points, self._exponents.tolist(), strict=True)
            moments = [Loading(eras[name]).moment(m, self._times) for name, m in pairs]
            self._runs[key] = np.ma.log(moments) / self._exponents[:, None]
        return [self._runs[key] for key in keys]

    @cached_property
    def _times(self) -> Array:
        """Ages up to the horizon, among them all at which the traffic changes."""
        turns = [time for entry in self.loading.traffic for time in entry.period[:2] if 0 < time < np.inf]
        horizon = self.horizon or min(max(turns, default=0.0) + 100, LONGEST_TIME)
        return np.unique([*np.minimum(turns, horizon), *np.linspace(0, horizon, 9)[1:]])

    @cached_property
    def _exponents(self) -> Array:
        return np.array([positive("m", self.m[n] if isinstance(self.m, Mapping) else self.m) for n in self.points])

    @cached_property
    def _bounds(self) -> Array:
        return np.array([marginal_of(quantity).value(_REACH) for quantity in self.parameters.values()]).T

    @cached_property
    def _runs(self) -> dict[tuple[tuple[str, float], ...], np.ma.MaskedArray]:
        """By the parameters' names and values; the model as it stands is under ()."""
        return {}

    @cached_property
    def _checked(self) -> set[str]:
        return set()

    @cached_property
    def _fitted(self) -> dict[int, Chaos]:
        return {}
