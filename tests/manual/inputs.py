"""SIMULATED stand-ins for the reader's own measurements, which the manual's commands name."""

import runpy

import numpy as np

import fe_models as fe


def write_inputs(code):
    """Write, in the current folder, those that this code reads."""
    writers = {"day_": _days, "run_": _runs, "accelerations.csv": _ambient, "trials.csv": _trials, "tests.csv": _tests}
    for name, write in writers.items():
        if name in code:
            write(np.random.default_rng(0))


def _save(name, header, *columns):
    np.savetxt(name, np.column_stack(columns), "%.7g", ",", header=header, comments="")


def _days(random):
    time = np.arange(6000) / 50
    for day in (1, 2):
        strain = 90 * np.sin(np.pi * time / 20) ** 8 + random.normal(0, 0.2, len(time))
        _save(f"day_{day}.csv", "Time (s),SG1 (microstrain),SG2 (microstrain)", time + 120 * day, strain, 0.6 * strain)


def _runs(random):
    """A lorry over the girder of the `script` starter, which is less stressed than its model says."""
    lorry, position = fe.VEHICLES["FLM4_lorry3"], np.linspace(-5, 45, 501)
    axles = position[:, None] - np.asarray(lorry.positions)
    moments = [np.interp(axles, [0, x, 24], [0, x * (24 - x) / 24, 0]) @ lorry.loads for x in (6, 12, 18)]
    for run in (1, 2):
        strains = [0.6 * moment / 0.04 / 210 * random.normal(0.85, 0.05) for moment in moments]
        _save(f"run_{run}.csv", "Time (s),SG1,SG2,SG3", (position + 5) / 14, *random.normal(strains, 0.2))


def _ambient(random):
    """The default grillage, with its second girder weakened."""
    simulation, names = runpy.run_path("examples/monitoring/simulate.py"), ["A1", "B1", "B2", "B3", "B5", "C5"]
    design = fe.Grillage()
    weakened = fe.Bridge(fe.Grillage(girder_inertia=np.multiply(design.girder_inertia, [1, 0.85, 1, 1, 1])))
    channels = dict(zip(simulation["SENSORS"], simulation["accelerations"](weakened, random)[:30_000].T, strict=True))
    time = np.arange(30_000) / simulation["RATE"]
    _save("accelerations.csv", ",".join(["Time (s)", *names]), time, *(channels[name] for name in names))


def _trials(random):
    depth = random.lognormal(np.log(0.04), 0.7, 80)
    _save("trials.csv", "depth,hit", depth, depth > 0.04 * np.exp(random.logistic(0, 0.3, 80)))


def _tests(random):
    size = np.tile(np.linspace(9, 40, 12), 10)
    specimen = np.repeat(np.arange(10), 12)
    rate = random.lognormal(np.log(2.5e-13), 0.1, 10)[specimen] * (48.26 * np.sqrt(np.pi)) ** 3
    _save("tests.csv", "id,length,N", specimen + 1, size, 2 * (9**-0.5 - size**-0.5) / rate)
