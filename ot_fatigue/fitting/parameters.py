"""The parameters of a structural model that updating may change, and the sensors that watch it."""

import inspect
import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from fe_models import Bridge
from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.numbers import positive, vector
from ot_fatigue.coupling import BridgeLoading, translated
from ot_fatigue.coupling.updates import ModelUpdate


@dataclass(frozen=True)
class Sensor:
    """Where a channel was measured."""

    node: int | str
    """A tag, or a name in a built-in bridge."""
    _: KW_ONLY
    axis: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None
    """The direction of a positive reading. By default, up."""

    def __post_init__(self) -> None:
        if self.axis is not None and self.axis.removeprefix("-") not in ("x", "y", "z"):
            raise InputError(f'axis must be "x", "y" or "z", perhaps after a minus, not {self.axis!r}.')


@dataclass(frozen=True)
class Parameter:
    """A value of the model that is to be fitted, by a name that `Bridge.with_parameters` takes."""

    name: str
    _: KW_ONLY
    factors: Sequence[float] = (0.5, 2.0)
    """The least and the greatest multiple of its present value."""
    group: str | None = None
    """A group's parameters share one factor in a first stage, and are then freed."""
    sections: Sequence[str] = ()
    """Members whose section modulus changes in proportion to it."""

    def __post_init__(self) -> None:
        factors = vector("factors", self.factors)
        if len(factors) != 2 or not 0 < factors[0] <= 1 <= factors[1] or factors[0] == factors[1]:
            raise InputError(
                f"factors are the least and the greatest multiple of the present value, on either side of 1, as in "
                f"[0.5, 2.0], not {factors.tolist()}."
            )

    def value_in(self, bridge: Bridge) -> float:
        """Its present value."""
        with translated():
            value = _present(bridge, self.name)
        if value is None:
            raise InputError("its present value is not known. Give that among the bridge's parameters.")
        if isinstance(value, tuple):
            if len(set(value)) > 1:
                raise InputError(f'it holds numbers that differ. Give each by itself, as "{self.name}.1".')
            value = value[0]
        return positive("its present value, which is to be multiplied,", value)


def check_update(update: ModelUpdate, loading: BridgeLoading | None, uncertain: Collection[str]) -> None:
    """Refuse an update that does not belong to this model. Nothing is run."""
    if loading is None or loading.bridge is None:
        raise InputError("there is no model to update. Add [bridge] and [[traffic]].")
    loading.with_parameters(update.parameters)
    fields = {name.partition(".")[0] for name in update.parameters}
    if both := [name for name in uncertain if name.partition(".")[0] in fields]:
        raise InputError(f'"{both[0]}" is both updated and in [uncertain]. Take it out of one.')
    for name, initial in update.initial.items():
        with located(f'parameter "{name}"'):
            if not math.isclose(present := Parameter(name).value_in(loading.bridge), initial):
                raise InputError(
                    f"the fit started from {initial:g}, but the model now has {present:g}. Update it again."
                )


def _present(bridge: Bridge, name: str) -> Any:
    if name in bridge.properties:
        return bridge.parameters.get(name, 1.0)
    if built_in := bridge.built_in:
        field, _, place = name.partition(".")
        held: Any = getattr(built_in, field, None)
        value = held[int(place) - 1] if isinstance(held, tuple) and place in map(str, range(1, len(held) + 1)) else held
        built_in.with_parameters({name: value})  # It refuses a name that it lacks.
        return value
    if name in bridge.parameters or not callable(bridge.model):
        return bridge.parameters.get(name)
    keyword = inspect.signature(bridge.model).parameters.get(name)
    return None if keyword is None or keyword.default is keyword.empty else keyword.default
