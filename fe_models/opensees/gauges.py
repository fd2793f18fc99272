"""Reading stresses from elements' forces."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fe_models.checks import Array
from fe_models.errors import ModelError
from fe_models.geometry import present
from fe_models.opensees.domain import Domain
from fe_models.opensees.elements import Record, area, describe
from fe_models.stress_point import StressPoint

TRUSSES = frozenset({"Truss", "TrussSection", "CorotTruss", "CorotTrussSection"})
BEAMS = frozenset(
    f"{kind}{dimensions}d"
    for kind in ("ElasticBeam", "ElasticTimoshenkoBeam", "ForceBeamColumn", "DispBeamColumn")
    for dimensions in (2, 3)
)


@dataclass(frozen=True, eq=False)
class Gauge:
    """A stress in MPa as a weighted sum of one element's forces."""

    element: int
    response: str
    weights: Array
    reach: float
    """The stress from a unit force with the whole model as its lever: the scale of round-off."""


def fit_gauge(domain: Domain, point: StressPoint, records: Mapping[int, Record]) -> Gauge:
    """The gauge for a point whose element is given by its tag."""
    record = records[present("element", int(point.element), records)]
    tag, kind = record["name"], record["type"]
    if kind not in TRUSSES | BEAMS:
        raise ModelError(
            f"the stress of element {tag} ({kind}) cannot be read: only trusses and beam-columns can. "
            "Give the member an influence_line or a spectrum, or add a light truss element along it."
        )
    if kind in TRUSSES and point.bends:
        raise ModelError(f"element {tag} is a truss, which does not bend. Remove the section modulus.")
    if kind in BEAMS and not (point.bends or point.axial_only):
        raise ModelError(
            f"element {tag} is a beam. Give its end and section_modulus, or axial_only = true to leave bending out."
        )
    if not (section := point.area or area(domain.ops, record, point.end)):
        raise ModelError(f"OpenSees does not tell one area for element {tag} ({kind}). Give it as `area`.")
    if kind in TRUSSES:
        response, weights, reach = "axialForce", np.array([1 / section]), 1 / section
    else:
        per_my, per_mz = _bending(domain, point, record)
        at_end = [1 / section, 0, per_mz] if domain.dimensions == 2 else [1 / section, 0, 0, 0, per_my, per_mz]
        # End forces act on the element, so at its first end they oppose the section's own.
        weights = np.outer([0, 1] if point.end == "j" else [-1, 0], at_end).ravel()
        response, reach = "localForce", 1 / section + domain.size * (abs(per_my) + abs(per_mz))
    if len(domain.ops.eleResponse(tag, response) or ()) != len(weights):
        raise ModelError(f"OpenSees gives no {response} for element {tag} ({kind}). Give the member an influence_line.")
    return Gauge(tag, response, weights * domain.units.stress, reach * domain.units.stress)


def _bending(domain: Domain, point: StressPoint, record: Record) -> tuple[float, float]:
    """The stress from a unit moment about local y, and about local z."""
    if point.section_modulus_y and domain.dimensions == 2:
        raise ModelError("a 2D beam bends only about its local z. Use section_modulus.")
    if not point.section_modulus:
        return 1 / (point.section_modulus_y or np.inf), -1 / (point.section_modulus_z or np.inf)
    first, last = domain.geometry.places(domain.geometry.elements[record["name"]])
    along, up = (last - first) / np.linalg.norm(last - first), domain.geometry.vertical
    if domain.dimensions == 2:
        # On a column no fibre is the lower one, and local -y stands for it.
        return 0.0, (-1 if (-along[1], along[0])[up] < -1e-9 else 1) / point.section_modulus
    plane = np.array(record["transformation"].get("vecInLocXZPlane", along))
    z = plane - plane @ along * along
    # One component of z x along. np.cross is slow on single vectors, and this runs for every beam.
    y_up, z_up = z[up - 2] * along[up - 1] - z[up - 1] * along[up - 2], z[up]
    if max(abs(y_up), abs(z_up)) <= 0.1 * math.hypot(*z) or min(abs(y_up), abs(z_up)) > 0.1 * math.hypot(y_up, z_up):
        raise ModelError(
            f"element {record['name']} is upright or turned, so it has no one vertical plane of bending. "
            "Give section_modulus_y and section_modulus_z, in its local axes."
        )
    if abs(z_up) > abs(y_up):
        return -np.sign(z_up) / point.section_modulus, 0.0
    return 0.0, np.sign(y_up) / point.section_modulus


class Gauges:
    """Many points, read as changes from the model's state under its own loads."""

    def __init__(self, domain: Domain, points: Mapping[str, StressPoint]) -> None:
        self._domain, records = domain, describe(domain.ops)
        gauges = []
        for name, point in points.items():
            try:
                gauges.append(fit_gauge(domain, point, records))
            except ModelError as error:
                raise ModelError(f'member "{name}": {error}') from None
        self._requests = [(gauge.element, gauge.response) for gauge in gauges]
        self._weights = np.concatenate([[], *(gauge.weights for gauge in gauges)])
        self._owners = np.repeat(np.arange(len(gauges)), [len(gauge.weights) for gauge in gauges])
        self._reach = np.array([gauge.reach for gauge in gauges])
        self.lag = any(records[gauge.element]["type"].startswith("DispBeam") for gauge in gauges)
        """Whether some forces are out of date until the reactions have been worked out."""
        self._baseline = np.zeros(len(gauges))
        domain.load({})
        self._baseline = self.read()

    def read(self) -> Array:
        """Each point's stress in MPa."""
        response = self._domain.ops.eleResponse
        forces = [force for request in self._requests for force in response(*request)]
        return np.bincount(self._owners, self._weights * forces, len(self._requests)) - self._baseline

    def cleaned(self, stresses: Array, load: Array | float = 1.0) -> Array:
        """With zero for each stress that is only the round-off of a load of this many kN."""
        floor = self._domain.noise * self._reach * load / self._domain.units.force
        return np.where(np.abs(stresses) > floor, stresses, 0.0)
