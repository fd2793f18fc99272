"""A built model, loaded on top of whatever it already carries."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fe_models.bridge import Bridge
from fe_models.checks import Array
from fe_models.errors import ModelError
from fe_models.geometry import Geometry
from fe_models.opensees.elements import SPARE_TAG
from fe_models.units import Units

PROBE = 10.0
"""kN: far above the round-off of a dead load, and far below what would yield a bridge."""
START = 1e4
"""Seconds: after any ground motion that a script defined, since `loadConst` does not hold that still."""
_BALANCED, _UNBALANCED = 1e-6, 1e-3
"""Of the load: the unbalance above which a solution is iterated, and above which it is none."""

Loads = Mapping[int, Sequence[float] | Array]


class Domain:
    """OpenSees' one model, in equilibrium under its own loads. Loads and displacements are in its own units."""

    def __init__(self, ops: Any, bridge: Bridge) -> None:
        self.ops, self.name, self.units = ops, str(bridge), Units.parse(bridge.units or "")
        nodes = {node: tuple(x * self.units.length for x in ops.nodeCoord(node)) for node in ops.getNodeTags()}
        self.dimensions = len(next(iter(nodes.values())))
        vertical = "xyz".index(bridge.vertical) if bridge.vertical else self.dimensions - 1
        if {len(place) for place in nodes.values()} not in ({2}, {3}) or vertical >= self.dimensions:
            raise ModelError(f"{bridge} must be wholly 2D or wholly 3D, with `vertical` as one of its axes.")
        self.geometry = Geometry(nodes, {tag: tuple(ops.eleNodes(tag)) for tag in ops.getEleTags()}, vertical)
        self.size = self.geometry.size / self.units.length
        self.freedoms = {node: len(ops.nodeDisp(node)) for node in nodes}
        self.fixed = {node: set(ops.getFixedDOFs(node)) for node in ops.getFixedNodes()}
        self.tied = {node: set(ops.getConstrainedDOFs(node)) for node in ops.getConstrainedNodes()}
        self.probe = PROBE / self.units.force
        self.noise = 1e-9
        """The fraction of a load below which a force is round-off."""
        self._loaded = False
        ops.remove("recorders")
        ops.loadConst("-time", START)
        ops.timeSeries("Constant", SPARE_TAG)
        self._check_ties()
        self.iterating = True
        self.restart()
        if not self._analyse({}):
            raise self._mechanism()
        self._levers = self._equation_levers()
        self.iterating = False
        self.restart()
        self._check_stable()

    def restart(self) -> None:
        """A static analysis that leaves the time, and so the model's own loads, as they are."""
        ops = self.ops
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-9 * self.size, 30)
        ops.algorithm(*(["Newton"] if self.iterating else ["Linear", "-factorOnce"]))
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")

    def downward(self, node: int, force: float) -> list[float]:
        """A nodal load of this size."""
        return [-force if axis == self.geometry.vertical else 0.0 for axis in range(self.freedoms[node])]

    def load(self, loads: Loads) -> None:
        """Solve under these loads in place of the last."""
        if not self.balances(loads):
            raise self._mechanism()

    def balances(self, loads: Loads) -> bool:
        """Try to solve under these loads in place of the last. OpenSees itself reports success for a mechanism."""
        total = max(self.probe, sum(np.abs(load[: self.dimensions]).sum() for load in loads.values()))
        solved = self._analyse(loads)
        unbalance = np.abs(np.array(self.ops.printB("-ret")) / self._levers).max() / total if solved else np.inf
        if not unbalance <= _BALANCED and not self.iterating:
            self.iterating = True
            self.restart()
            return self.balances(loads)
        if unbalance <= _UNBALANCED:
            self.noise = max(self.noise, min(10 * unbalance, _UNBALANCED))
        return bool(unbalance <= _UNBALANCED)

    def displacements(self) -> Array:
        """Of every freedom of every node."""
        return np.concatenate([self.ops.nodeDisp(node) for node in self.freedoms])

    def _analyse(self, loads: Loads) -> bool:
        if self._loaded:
            self.ops.remove("loadPattern", SPARE_TAG)
        self.ops.pattern("Plain", SPARE_TAG, SPARE_TAG)
        self._loaded = True
        for node, load in loads.items():
            self.ops.load(node, *map(float, load))
        if self.ops.analyze(1) != 0:
            return False
        # Some elements bring their forces up to date only when asked for them in this way.
        self.ops.reactions()
        return True

    def _equation_levers(self) -> Array:
        """What turns each equation's unbalance into a force: the model's size for a moment, and otherwise 1."""
        count = self.ops.systemSize()
        held = sum(len(self.fixed.get(node, set()) | self.tied.get(node, set())) for node in self.freedoms)
        if count > sum(self.freedoms.values()) - held:
            raise ModelError(f"{self.name} constrains a node twice. Give each node one equalDOF or rigid link.")
        levers = np.ones(count)
        for node in self.freedoms.keys() - self.tied.keys():
            levers[[equation for equation in self.ops.nodeDOFs(node)[self.dimensions :] if equation >= 0]] = self.size
        return levers

    def _check_ties(self) -> None:
        if all(len(self.fixed.get(node, ())) >= count for node, count in self.freedoms.items()):
            raise ModelError(f"{self.name} has every node fixed, so nothing can move. Check its supports.")
        for node in self.tied:
            retained = set(self.ops.getRetainedNodes(node))
            if len(retained) > 1 or retained & self.tied.keys():
                raise ModelError(
                    f"{self.name} ties node {node} in a chain of constraints, which OpenSees cannot solve exactly. "
                    "Tie each node directly to one node that is itself free."
                )

    def _check_stable(self) -> None:
        """An irregular load on every freedom finds any mechanism, even one that traffic would not move."""
        random, before = np.random.default_rng(0), self.displacements()
        scale = self.probe / len(self.freedoms)
        levers = np.where(np.arange(max(self.freedoms.values())) < self.dimensions, 1.0, self.size / 1000)
        solved = self._analyse(
            {node: scale * random.uniform(-1, 1, n) * levers[:n] for node, n in self.freedoms.items()}
        )
        moved = np.abs(self.displacements() - before)
        if not solved:
            raise self._mechanism()
        if not moved.max() < 100 * self.size:
            node = np.repeat(list(self.freedoms), list(self.freedoms.values()))[np.argmax(moved)]
            raise self._mechanism(f" (node {node} moves freely)")
        self.load({})

    def _mechanism(self, where: str = "") -> ModelError:
        return ModelError(
            f"{self.name} is a mechanism, or cannot carry its loads{where}. Check its supports and units, look for a "
            "missing member or a loose node, and fix the rotations of nodes that only trusses meet."
        )
