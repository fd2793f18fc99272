"""Bridges and vehicles in, stress histories and modes out. OpenSees loads only when a model is solved."""

from fe_models.bridge import Bridge, ElementProperty, OpenModel
from fe_models.built_in import BuiltIn
from fe_models.catalogue import MIXES, VEHICLES, lookup
from fe_models.dynamics import Dynamics
from fe_models.errors import ModelError, ModelWarning, SolverError
from fe_models.geometry import Geometry
from fe_models.grillage import Grillage
from fe_models.history import History
from fe_models.impact import Impact
from fe_models.influence import InfluenceLine, InfluenceLines, TabulatedPoint
from fe_models.modal import Modes
from fe_models.passage import Passage, static_history
from fe_models.script import Script
from fe_models.solution import Solution, Survey
from fe_models.solver import natural_modes, newmark_history, solve, survey
from fe_models.stress_point import StressPoint
from fe_models.track import Rail, Track
from fe_models.truss import PrattTruss, WarrenTruss
from fe_models.vehicle import DistributedLoad, Mix, Vehicle, train

__all__ = [
    "MIXES",
    "VEHICLES",
    "Bridge",
    "BuiltIn",
    "DistributedLoad",
    "Dynamics",
    "ElementProperty",
    "Geometry",
    "Grillage",
    "History",
    "Impact",
    "InfluenceLine",
    "InfluenceLines",
    "Mix",
    "ModelError",
    "ModelWarning",
    "Modes",
    "OpenModel",
    "Passage",
    "PrattTruss",
    "Rail",
    "Script",
    "Solution",
    "SolverError",
    "StressPoint",
    "Survey",
    "TabulatedPoint",
    "Track",
    "Vehicle",
    "WarrenTruss",
    "lookup",
    "natural_modes",
    "newmark_history",
    "solve",
    "static_history",
    "survey",
    "train",
]
