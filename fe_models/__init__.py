"""Bridges and vehicles in, stress histories and modes out. OpenSees loads only when a model is solved."""

from fe_models.bridge import Bridge, ElementProperty, OpenModel
from fe_models.catalogue import MIXES, VEHICLES
from fe_models.dynamics import Dynamics
from fe_models.errors import ModelError, ModelWarning, SolverError
from fe_models.grillage import Grillage
from fe_models.impact import Impact
from fe_models.influence import InfluenceLine, TabulatedPoint
from fe_models.passage import Passage
from fe_models.script import Script
from fe_models.solver import natural_modes, newmark_history, solve
from fe_models.stress_point import StressPoint
from fe_models.track import Rail, Track
from fe_models.truss import PrattTruss, WarrenTruss
from fe_models.vehicle import DistributedLoad, Mix, Vehicle, train

__all__ = [
    "MIXES",
    "VEHICLES",
    "Bridge",
    "DistributedLoad",
    "Dynamics",
    "ElementProperty",
    "Grillage",
    "Impact",
    "InfluenceLine",
    "Mix",
    "ModelError",
    "ModelWarning",
    "OpenModel",
    "Passage",
    "PrattTruss",
    "Rail",
    "Script",
    "SolverError",
    "StressPoint",
    "TabulatedPoint",
    "Track",
    "Vehicle",
    "WarrenTruss",
    "natural_modes",
    "newmark_history",
    "solve",
    "train",
]
