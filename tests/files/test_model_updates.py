"""New stresses from an updated model."""

import json

import pytest

from ot_fatigue.core.errors import FatigueWarning, InputError

SOUTH = "spectrum = { ranges = [25.0], cycles_per_year = [300000] }"
ELEMENT = (SOUTH, 'element = "girder 2"')
MORE = """
[bridge]
kind = "grillage"
parameters = { girders = 3, floor_beams = 3, lanes = [0.0] }

[[traffic]]
vehicle = "FLM4_lorry3"
per_day = 1000
growth = 0.01

[[scenario]]
name = "changed"
events = [
  { time = 10, kind = "stress_change", members = ["south"], factor = 2.0 },
  { time = 35, kind = "stress_change", members = ["south"], factor = 1.25 },
]

[[scenario]]
name = "updated"
model_updates = [{ time = 35, file = "second.json" }, { time = 10, file = "first.json" }]
"""


@pytest.fixture
def write(tmp_path):
    def update(name, key="girder_section_modulus.2", initial=0.085, factor=1.0, **more):
        parameters = {key: {"initial": initial, "value": initial * factor}}
        data = {"format": 1, "fault": None, "parameters": parameters, "sections": {}, "warnings": []}
        (tmp_path / f"{name}.json").write_text(json.dumps(data | more))

    update("first", factor=0.5)
    update("second", sections={"south": 0.8})
    return update


def test_each_update_acts_from_its_year_to_the_next(study, write):
    # A section modulus scales the stress and nothing else, so the updates are two stress changes.
    result = study(ELEMENT, more=MORE).run(["prior", "changed", "updated"], method="form")
    prior, changed, updated = (each.members for each in result.scenarios.values())
    assert updated["south"].beta == pytest.approx(changed["south"].beta, abs=1e-3)
    assert updated["south"].beta[-1] < prior["south"].beta[-1] - 1
    assert updated["north"].beta == pytest.approx(prior["north"].beta, abs=1e-6)


def test_a_weakened_member_that_looks_safer_is_pointed_out(study, write):
    write("first", "girder_inertia.2", 0.15, 0.6, warnings=["a doubt of the fit"])
    with pytest.warns(FatigueWarning):
        saved = " ".join(study(ELEMENT, more=MORE).run("updated", method="form").scenarios["updated"].warnings)
    assert 'stresses of member "south" fall by' in saved
    assert "model update at 10: a doubt of the fit" in saved


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fault": "no fit"}, "this update failed"),
        ({"initial": 0.07}, "the fit started from 0.07, but the model now has 0.085"),
        ({"key": "girder_inertai"}, "no parameter"),
        ({"sections": {"north": 0.9}}, 'no member in the model "north"'),
        ({"parameters": []}, "update-model --json"),
    ],
)
def test_an_update_that_does_not_belong_is_refused(study, write, keys, message):
    write("first", **keys)
    with pytest.raises(InputError, match=f'scenario "updated", model update.*{message}'):
        study(ELEMENT, more=MORE).model("updated")
