"""`ot-fatigue assess`."""

from ot_fatigue.cli.options import At, Jobs, Json, Method, Scenario, Scheduler, StudyPath, age_of, given
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError, located


def assess(
    path: StudyPath,
    scenario: Scenario = None,
    at: At = None,
    method: Method = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = None,
) -> None:
    """Check an S-N study by Miner's rule, beside its other lives.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reliability import assessment
        from ot_fatigue.reports.assessment import assessment_data, assessment_tables

        study, scenario = read_study(path), scenario or "prior"
        outputs = Outputs(terminal, study.inputs, json=json)
        time = (study.age or study.settings.end) if at is None else age_of("--at", at, study.opened)
        with open_executor(jobs, scheduler) as executor:
            study.members(executor=executor, progress=terminal.progress)
            model = study.model(scenario)
            with located(str(path)):
                checks = assessment.assess(model, time)
            result = study.run(scenario, executor=executor, progress=terminal.progress, **given(method=method))
        solved, target = result.scenarios[scenario], result.target_beta
        head = {"scenario": scenario, "target_beta": target, "warnings": list(solved.warnings)}
        outputs.write(json=lambda: head | assessment_data(checks, solved.members, time))
        terminal.show(*assessment_tables(checks, solved.members, time, target))
        if result.failed:
            raise AnalysisError(f"{path}: the method failed for part of the result. See the warnings, or try another.")
