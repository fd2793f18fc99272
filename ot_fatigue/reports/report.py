"""Any result as one HTML file that opens offline and prints on A4."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.core.executor import one_thread
from ot_fatigue.files.output import check_writable, write_file
from ot_fatigue.files.study import Study
from ot_fatigue.fitting.calibration import Calibration
from ot_fatigue.fitting.detection import PodFit
from ot_fatigue.fitting.growth import GrowthFit
from ot_fatigue.fitting.model_factor import ModelFactor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import UpdatedModel
from ot_fatigue.planning.front import MaintenanceResult
from ot_fatigue.planning.risk import RiskResult
from ot_fatigue.planning.schedule import ScheduleResult
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reports.html import fits, plans
from ot_fatigue.reports.html.analysis import analysis_page
from ot_fatigue.reports.html.inputs import files_section
from ot_fatigue.reports.html.page import Page, render
from ot_fatigue.reports.html.provenance import provenance_of
from ot_fatigue.reports.html.subject import Subject

Plan: TypeAlias = ScheduleResult | RiskResult | MaintenanceResult
Fit: TypeAlias = PodFit | GrowthFit | Calibration | ModelFactor | MeasuredModes | UpdatedModel

_OF_A_BRIDGE: dict[type, Callable[[Any, Subject], Page]] = {
    FatigueResult: analysis_page,
    ScheduleResult: plans.schedule_page,
    RiskResult: plans.risk_page,
    MaintenanceResult: plans.maintenance_page,
}
_OF_A_FIT: dict[type, Callable[[Any, str], Page]] = {
    PodFit: fits.pod_page,
    GrowthFit: fits.growth_page,
    Calibration: fits.calibration_page,
    ModelFactor: fits.factor_page,
    MeasuredModes: fits.modes_page,
    UpdatedModel: fits.update_page,
}
_ELSEWHERE = (
    "the result was not solved from this reading of the study, so nothing shows that the inputs and the checksum "
    "given here are those that it rests on. For a report to sign, run the study and report on that result."
)


def write_report(
    result: FatigueResult | Plan | Fit,
    path: str | os.PathLike[str],
    study: Study | FatigueModel | Sequence[FatigueModel] | None = None,
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Write the report of an analysis, a plan or a fit.

    `study` is what was solved: a study, or the models themselves. With it the report also has the inputs and, for an
    analysis, the next inspection, crack sizes, stresses and importance factors, which take some more computing.
    The report gives a checksum of each of the study's files, and of any further `inputs`.
    """
    target, files = Path(path), [Path(each) for each in ([inputs] if isinstance(inputs, str) else inputs)]
    check_writable(target)
    if target.resolve() in {each.resolve() for each in [*files, *(study.inputs if isinstance(study, Study) else ())]}:
        raise InputError(f"{path}: this is an input of the report. Choose another file.")
    write_file(target, report_html(result, study, files))


def report_html(
    result: FatigueResult | Plan | Fit,
    study: Study | FatigueModel | Sequence[FatigueModel] | None,
    inputs: Sequence[Path],
    issued: Iterable[str] = (),
) -> bytes:
    """The report's contents. It shows the `issued` warnings too, where the result does not hold them."""
    subject = Subject(study)
    own = subject.study
    files = [*(own.inputs if own else ()), *inputs]
    with warnings.catch_warnings(), one_thread():
        # The report itself says what it doubts.
        warnings.simplefilter("ignore", FatigueWarning)
        page = _page(result, subject, files[0].name if files else "Untitled")
    held = list(page.warnings)
    for doubt in (*(own.warnings if own else ()), *issued):
        if not any(re.sub(r'^scenario ".*?": ', "", doubt, flags=re.S) in each for each in held):
            held.append(doubt)
    if own and type(result) in _OF_A_BRIDGE and not own.gave(result):
        held.insert(0, _ELSEWHERE)
    provenance = provenance_of(files, result.versions if isinstance(result, FatigueResult) else {})
    stale = [
        f"{path.name} was CHANGED after it was read, so its checksum is not of what was solved. Run it again."
        for path in (own.changed_inputs() if own else ())
    ]
    return render(replace(page, warnings=held, alarms=[*stale, *page.alarms]), provenance).encode()


def _page(result: object, subject: Subject, source: str) -> Page:
    if (kind := type(result)) in _OF_A_BRIDGE:
        return _OF_A_BRIDGE[kind](result, subject)
    if kind not in _OF_A_FIT:
        raise InputError(f"there is no report of a {kind.__name__}. Give the result of an analysis, a plan or a fit.")
    page = _OF_A_FIT[kind](result, subject.title or source)
    return replace(page, sections=[*page.sections, *files_section(subject.study)])
