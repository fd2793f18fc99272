"""The reports of fits."""

from collections.abc import Sequence

import numpy as np

from ot_fatigue.core.description import fields_in_words, in_words
from ot_fatigue.core.drawing import BLUE, SLATE, dots, graph, line
from ot_fatigue.fitting.calibration import TOLERANCE, Calibration
from ot_fatigue.fitting.detection import PodFit
from ot_fatigue.fitting.growth import GrowthFit
from ot_fatigue.fitting.model_factor import ModelFactor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import UpdatedModel
from ot_fatigue.reports.calibration import calibration_table, study_line
from ot_fatigue.reports.fits import growth_data, growth_tables, pod_tables
from ot_fatigue.reports.html.page import Fact, Figure, Page, Points, Section
from ot_fatigue.reports.monitoring import factor_tables, modes_tables, update_tables
from ot_fatigue.reports.tables import Code, Line, Part, Table

MOST_SHAPES, MOST_ROWS = 6, 100


def _split(parts: Sequence[Part]) -> tuple[list[Part], list[Part]]:
    """The tables, and what is to be pasted into a study."""
    rest: list[Part] = [part for part in parts if not isinstance(part, Table)]
    lead = [Line("To use it, write in the study:")] * any(isinstance(part, Code) for part in rest)
    return [part for part in parts if isinstance(part, Table)], [*lead, *rest]


def pod_page(fit: PodFit, title: str) -> Page:
    """A detection curve."""
    trials, (tables, pasted) = fit.trials, _split(pod_tables(fit))
    unit, left_out = f" {trials.unit}" if trials.unit else "", sum(map(len, trials.left_out.values()))
    facts = [
        Fact("a90/95", f"{fit.a90_95:.3g}{unit}", "Found 9 times in 10, with 95% confidence.")
        if fit.a90_95
        else Fact("a90/95", "Unbounded", "These trials put no upper bound on a90.", "bad"),
        Fact("a90", f"{fit.getSize(0.9):.3g}{unit}", "Found 9 times in 10."),
        Fact("a50", f"{fit.getSize(0.5):.3g}{unit}", "Found half the time."),
        Fact("Trials", f"{len(trials.sizes):,}", f"{int(trials.found.sum()):,} hits. Rows left out: {left_out:,}."),
    ]
    assumed = [
        "The trials are independent, and each crack's true size is known.",
        "The log odds of a find are linear in the logarithm of the size. There are no false calls.",
        "Inspections on the bridge do as well as those in the trials.",
    ]
    return Page(
        kind="Detection curve",
        title=title,
        facts=facts,
        summary=pasted,
        warnings=fit.warnings,
        sections=[
            Section("The fit", [Figure([fit.draw()], "Each trial is a hit at 1 or a miss at 0.", 3.0), *tables]),
            Section("Assumptions", [Points(assumed)]),
        ],
        method=[("Method", "maximum likelihood, with a likelihood-ratio bound"), ("Unit", trials.unit or "not stated")],
    )


def growth_page(fit: GrowthFit, title: str) -> Page:
    """Paris constants, or a Gamma process."""
    data, tests, (tables, pasted) = growth_data(fit), fit.tests, _split(growth_tables(fit))
    if fit.rate:
        scatter = Fact(
            "Rate", f"{fit.rate:.4g}", f"Of the Gamma process, per {'mm' if tests.unit else 'unit of size'}."
        )
    elif fit.cov:
        scatter = Fact("Scatter of C", f"{fit.cov:.1%}", "Its coefficient of variation between specimens.")
    else:
        scatter = Fact("Scatter of C", "Not known", "It needs more than one specimen.", "none")
    covered = f"{data['coverage']:.0%} of their lives lie in the 90% band." if fit.cov or fit.rate else ""
    facts = [
        Fact("Exponent", f"m = {fit.m:.3f}", "C holds only with this m."),
        Fact("Mean of C", "Not known", f"State {in_words(tests.unstated)}.", "none")
        if tests.unstated
        else Fact("Mean of C", f"{fit.C:.3e}", "In mm per cycle and MPa √mm."),
        scatter,
        Fact("Specimens", str(data["specimens"]), covered),
    ]
    rows = [
        [each.name, str(len(each.sizes)), f"{each.sizes[0]:g}", f"{each.sizes[-1]:g}", f"{np.ptp(each.cycles):,.10g}"]
        for each in tests.series[:MOST_ROWS]
    ]
    cut = [f"The first {MOST_ROWS} of {len(tests.series):,}."] * (len(tests.series) > MOST_ROWS)
    specimens = Table(
        "As read, in the table's units", ["Specimen", "Readings", "From", "To", "Cycles"], rows, notes=cut
    )
    stated = {
        "Unit of size": tests.unit,
        "Cycles to a unit": tests.cycle_unit,
        "Stress range (MPa)": tests.stress_range,
    }
    how = "maximum likelihood on the steps" if fit.rate else "least squares on the logarithms of the steps"
    return Page(
        kind="Crack growth constants",
        title=title,
        facts=facts,
        summary=pasted,
        warnings=fit.warnings,
        sections=[
            Section(
                "The fit",
                [Figure([fit.draw()], "The specimens, and the fit from their median first size.", 3.0), *tables],
            ),
            Section("Specimens", [specimens]),
        ],
        method=[
            ("Method", how),
            *((name, "not stated" if value is None else in_words(value)) for name, value in stated.items()),
            ("Geometry", in_words(tests.geometry) if tests.geometry else "not stated: Y = 1"),
        ],
    )


def calibration_page(found: Calibration, title: str) -> Page:
    """A crack model fitted to an S-N curve."""
    missed, name = found.miss > TOLERANCE, found.curve.name or "The user's own"
    fitted = "Initial size (mm)" if found.m is None else "Initiation constant K"
    facts = [
        Fact("S-N curve", name, f"From {found.ranges[0]:.4g} to {found.ranges[-1]:.4g} MPa."),
        Fact(
            fitted,
            f"{found.mean:.4g}",
            "The mean of a lognormal" + ("." if found.m is None else f", with m = {found.m:.3f}."),
        ),
        Fact("Its scatter", f"{found.cov:.0%}", "The coefficient of variation."),
        Fact("Largest miss", f"{found.miss:.1%}", f"In life. The limit is {TOLERANCE:.0%}.", "bad" if missed else ""),
    ]
    figure = Figure([found.draw(calibrated=False), found.draw()], "The curve's lines beside the crack model's.", 2.8)
    model = Table("The calibrated crack model", ["Name", "Value"], [*fields_in_words(found.damage)], labels=2)
    return Page(
        kind="Calibration to an S-N curve",
        title=title,
        facts=facts,
        summary=[] if missed else [Line("To use it, write in [crack]:"), Code(study_line(found))],
        alarms=[f"The calibration FAILED: it misses the curve by {found.miss:.0%}. Do not use it."] * missed,
        warnings=found.warnings,
        sections=[Section("The fit", [figure, calibration_table(found)]), Section("Inputs", [model])],
        method=[
            ("Method", "least squares on the lines of mean log life and 97.7% survival, checked on a fresh sample"),
            ("Loading", "constant amplitude from zero, with no dead load, cut-off or uncertainty in the load"),
        ],
    )


def factor_page(factor: ModelFactor, title: str) -> Page:
    """Measured over modelled stress."""
    tables, pasted = _split(factor_tables(factor))
    gauges, passages = ({getattr(ratio, key) for ratio in factor.ratios} for key in ("gauge", "passage"))
    return Page(
        kind="Model factor",
        title=title,
        facts=[
            Fact("Mean", f"{factor.mean:.3f}", "Of measured over modelled stress."),
            Fact("Scatter", f"{factor.cov:.1%}", "The coefficient of variation."),
            Fact("Ratios", str(len(factor.ratios)), f"Gauges: {len(gauges)}. Passages: {len(passages)}."),
        ],
        summary=pasted,
        warnings=factor.warnings,
        sections=[Section("The fit", [Figure([factor.draw()], "The ratios, with the fitted density."), *tables])],
        method=[("Method", "a lognormal, by the mean and variance of the logarithms"), ("Measure", factor.measure)],
    )


def modes_page(modes: MeasuredModes, title: str) -> Page:
    """Modes from ambient vibration."""
    damping = [""] * 3 if modes.damping is None else [f"Damping {each:.2%}." for each in modes.damping]
    facts = [Fact(f"Mode {k + 1}", f"{each:.3f} Hz", damping[k]) for k, each in enumerate(modes.frequencies[:3])]
    places = np.arange(1, len(modes.sensors) + 1)
    shapes = [
        graph(
            f"Mode {k + 1}, {modes.frequencies[k]:.3f} Hz",
            "Sensor, in the order of the table",
            "",
            [dots(places, shape), line(places, shape, width=0.8)],
        )
        for k, shape in enumerate(modes.shapes[:MOST_SHAPES])
    ]
    for each in shapes:
        each.setIntegerXTick(True)
    frequencies, *rest = modes_tables(modes)
    return Page(
        kind="Measured modes",
        title=title,
        facts=[Fact("Modes", str(len(modes.frequencies)), f"At {len(modes.sensors)} sensors."), *facts],
        summary=[frequencies],
        warnings=modes.warnings,
        sections=[
            Section("Shapes", [Figure(shapes, "Each is scaled so that its largest component is 1.", 1.8), *rest])
        ],
        method=[],
    )


def update_page(model: UpdatedModel, title: str) -> Page:
    """A structural model fitted to measured modes."""
    frequencies, parameters = update_tables(model)
    before, after = (100 * (each.frequencies / model.measured.frequencies - 1) for each in (model.before, model.after))
    numbers, settled = np.arange(1, len(after) + 1), sum(each.determined for each in model.parameters)
    marks = [dots(numbers, before, "before", SLATE, "times"), dots(numbers, after, "after", BLUE)]
    errors = graph("Model against measurement", "Mode", "Error in frequency (%)", marks)
    errors.setIntegerXTick(True)
    count = len(model.parameters)
    return Page(
        kind="Model updating",
        title=title,
        facts=[
            Fact("Largest error", f"{np.abs(after).max():.2f}%", f"In frequency. Before: {np.abs(before).max():.2f}%."),
            Fact("Least MAC", f"{model.after.mac.min():.3f}", f"Before: {model.before.mac.min():.3f}."),
            Fact(
                "Determined",
                f"{settled} of {count}",
                "Parameters that the data settle.",
                "" if settled == count else "bad",
            ),
        ],
        summary=[parameters],
        alarms=[f"The updated model is NOT to be used: {model.fault}"] * bool(model.fault),
        warnings=model.warnings,
        sections=[Section("Frequencies", [Figure([errors], "Each mode is paired by its MAC.", 2.4), frequencies])],
        method=[
            ("Method", f"{model.method}, in {model.runs:,} model runs"),
            ("Shape tolerance", f"{model.shape_tolerance:g}"),
        ],
    )
