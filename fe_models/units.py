"""A model's own units. Time is in seconds, and mass is force times seconds squared over length."""

from dataclasses import dataclass

from fe_models.errors import ModelError

KIP = 4.4482216152605
"""kN."""
FOOT = 0.3048
"""m."""

_FORCES = {"N": 1e-3, "kN": 1.0, "MN": 1e3, "lbf": KIP / 1e3, "lb": KIP / 1e3, "kip": KIP, "kips": KIP}
_FORCES |= {"kgf": 9.80665e-3, "tf": 9.80665, "KN": 1.0, "kn": 1.0}
_LENGTHS = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": FOOT / 12, "inch": FOOT / 12, "ft": FOOT}


@dataclass(frozen=True)
class Units:
    """The size of a model's unit of force in kN, and of its unit of length in m."""

    force: float
    length: float

    @classmethod
    def parse(cls, text: str) -> "Units":
        """From a force and a length in either order, such as "kN, m" or "kip, in"."""
        words = [word for word in str(text).replace(",", " ").replace("-", " ").split() if word not in ("s", "sec")]
        forces = [_FORCES[word] for word in words if word in _FORCES]
        lengths = [_LENGTHS[word] for word in words if word in _LENGTHS]
        if (len(words), len(forces), len(lengths)) != (2, 1, 1):
            raise ModelError(
                f'units must name the model\'s force and length, such as "kN, m", not {text!r}. '
                "Forces: N, kN, MN, lbf, kip, kgf, tf. Lengths: mm, cm, m, in, ft."
            )
        return cls(forces[0], lengths[0])

    @property
    def stress(self) -> float:
        """The size of the model's unit of stress in MPa."""
        return self.force / self.length**2 / 1e3
