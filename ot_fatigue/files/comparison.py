"""A study's model against measurements. Its members and scenarios, which may wait for the results, are not built."""

import os
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling import BridgeLoading, Point
from ot_fatigue.files.doubts import noting
from ot_fatigue.files.inputs import inputs_of
from ot_fatigue.files.measured import require_cycles
from ot_fatigue.files.schema.bridge import describe_loading
from ot_fatigue.files.schema.monitoring import PassageTable
from ot_fatigue.files.schema.reading import read_document
from ot_fatigue.fitting.model_factor import GaugePassage, ModelFactor, fit_model_factor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import UpdatedModel
from ot_fatigue.fitting.updating import update_model
from ot_fatigue.loading.counting import count_record


class Comparison:
    """A study's [updating] and [model_factor]. Its `script`, if it has one, is code, and is run by either."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        with located(str(path)):
            self._document = document = read_document(self.path)
            folder, opened = self.path.parent, document.analysis.opened
            loading = describe_loading(document.bridge, document.track, document.traffic, folder, opened)
            if loading is None:
                raise InputError("there is no model to compare. Add [bridge] and [[traffic]].")
        self._loading: BridgeLoading = loading

    @property
    def inputs(self) -> list[Path]:
        """The files that it reads."""
        tables = [self._document.bridge, self._document.traffic, self._document.model_factor]
        return [self.path, *inputs_of(tables, self.path.parent)]

    def update_model(
        self,
        modes: MeasuredModes,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
        **changes: Any,
    ) -> UpdatedModel:
        """Fit the parameters of [updating] to these modes. `changes`, such as `method`, replace the file's."""
        table, bridge = self._document.updating, self._loading.bridge
        with located(str(self.path)):
            if table is None or bridge is None:
                raise InputError("updating needs [updating], with sensors and parameters, and a model in [bridge].")
            updating = table.build(**changes)
            with located("[updating]"):
                chosen = modes if table.modes is None else modes.only(table.modes)
                return update_model(bridge, chosen, updating, executor=executor, progress=progress)

    def model_factor(self, *, executor: Executor | None = None, progress: Progress | None = None) -> ModelFactor:
        """Run each passage of [model_factor] through the model, and fit the ratios of its record to the result."""
        if (table := self._document.model_factor) is None:
            raise InputError(f"{self.path}: it has no [model_factor]. Add that, with gauges and passages.")
        with located(f"{self.path}: [model_factor]"):
            points = table.points(self.path.parent)
            compared = []
            for number, passage in enumerate(table.passage, 1):
                with located(f'passage "{(name := passage.name or str(number))}"'):
                    compared += self._compare(name, passage, points, executor, progress)
            return fit_model_factor(compared, measure=table.measure, gate=table.gate)

    def _compare(
        self,
        name: str,
        passage: PassageTable,
        points: dict[int | str, Point],
        executor: Executor | None,
        progress: Progress | None,
    ) -> list[GaugePassage]:
        channels, once = passage.channels(points), passage.once_a_year(self.path.parent)
        record = passage.record.open(self.path.parent, channels)
        counted = count_record(record, passage.record.counting(), progress=progress, warn=False)
        for count in counted.channels:
            require_cycles(count)
        own = {count.name: points[channel] for count, channel in zip(counted.channels, channels, strict=True)}
        with noting(doubts := [*counted.warnings], issue=False):
            eras = replace(self._loading, traffic=[once]).eras(own, executor, progress)
        return [
            GaugePassage(c.name, name, c.spectrum(1.0), eras[c.name][0].spectrum, warnings=tuple(doubts))
            for c in counted.channels
        ]
