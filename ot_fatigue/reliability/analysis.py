"""The whole job: models in, indices and lives out."""

import dataclasses
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from importlib.metadata import version
from typing import Unpack

from ot_fatigue.core.algorithm import Algorithm
from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.core.executor import checked, one_thread, run_all
from ot_fatigue.core.progress import Progress
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reliability.settings import Options, Settings
from ot_fatigue.reliability.solve import SAMPLING, solve


class FatigueAnalysis(Algorithm[FatigueResult]):
    """Solves one model, or several scenarios of one bridge.

    Its result is a `FatigueResult`.
    """

    def __init__(
        self,
        model: FatigueModel | Sequence[FatigueModel],
        times: Sequence[float] | None = None,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
        **settings: Unpack[Options],
    ) -> None:
        """`times` are ages in years, by default evenly up to the horizon.

        `settings` are those of a study's [analysis]: `horizon`, `target_beta`, `criterion`, `method`, `seed` and
        `precision`.
        """
        self._models = [model] if isinstance(model, FatigueModel) else list(model)
        if not self._models or not all(isinstance(model, FatigueModel) for model in self._models):
            raise InputError("an analysis needs a FatigueModel, or a list of them.")
        if len({model.name for model in self._models}) < len(self._models):
            raise InputError("two models have the same name. Give each scenario a `name` of its own.")
        self._settings = Settings(times=times, **settings)
        self._executor, self._progress = checked(executor), progress

    def run(self) -> None:
        """Solve. Each of the result's warnings is also issued as a `FatigueWarning`."""
        settings = self._settings
        sampled = settings.method in (None, *SAMPLING)
        models = [
            each.prepared(settings.seed, self._progress, self._executor, sampled=sampled) for each in self._models
        ]
        if self._executor is None or len(models) == 1:
            with one_thread():
                solved = [solve(model, settings, self._progress) for model in models]
        else:
            solved = run_all(partial(solve, settings=settings), models, self._executor, self._progress, "Scenarios")
        scenarios = {model.name: scenario for model, scenario in zip(self._models, solved, strict=True)}
        for name, scenario in scenarios.items():
            for message in scenario.warnings:
                warnings.warn(f'scenario "{name}": {message}', FatigueWarning, stacklevel=2)
        stated = {key: value for key, value in dataclasses.asdict(settings).items() if key != "method"}
        versions = {name: version(name) for name in ("ot-fatigue", "openturns", "numpy", "scipy")}
        age, *others = {model.age for model in models}
        self._result = FatigueResult(**stated, age=None if others else age, versions=versions, scenarios=scenarios)
