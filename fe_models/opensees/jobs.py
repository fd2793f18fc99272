"""The jobs that a worker is given. Each builds the model afresh."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fe_models.bridge import Bridge
from fe_models.deck import Deck
from fe_models.dynamics import Dynamics
from fe_models.errors import ModelError, SolverError
from fe_models.history import History
from fe_models.modal import Modes
from fe_models.opensees.building import build
from fe_models.opensees.domain import Domain
from fe_models.opensees.elements import describe
from fe_models.opensees.gauges import BEAMS, Gauges, fit_gauge
from fe_models.opensees.newmark import integrate
from fe_models.opensees.plausibility import doubts_of_model, doubts_of_modes, doubts_of_track
from fe_models.opensees.statics import UnitLoads
from fe_models.opensees.vibration import Vibration
from fe_models.passage import Passage
from fe_models.solution import Solution, Survey
from fe_models.stress_point import StressPoint
from fe_models.track import Track
from fe_models.vehicle import Vehicle


def _lay(domain: Domain, tracks: Mapping[str, Track], ramp: float = 0.0) -> dict[str, Deck]:
    decks = {}
    for name, track in tracks.items():
        try:
            decks[name] = Deck.lay(track, domain.geometry, ramp)
        except ModelError as error:
            raise ModelError(f'track "{name}": {error}') from None
    return decks


def solve(
    bridge: Bridge,
    points: Mapping[str, StressPoint],
    tracks: Mapping[str, Track],
    vehicles: Mapping[str, Sequence[Vehicle]],
) -> Solution:
    """Influence lines, modes if there are dynamics, and the doubts about them."""
    domain = build(bridge)
    decks, gauges = _lay(domain, tracks), Gauges(domain, points)
    unit_loads = UnitLoads(domain, gauges)
    lines = {name: unit_loads.lines(deck) for name, deck in decks.items()}
    doubts = {name: list(doubts_of_track(domain, tracks[name], deck, points)) for name, deck in decks.items()}
    solution = Solution(points, domain.geometry, lines)
    if bridge.dynamics:
        solution = _with_modes(solution, bridge.dynamics, domain, gauges, unit_loads, tracks)
        for name, track in solution.modal.items():
            doubts[name] += doubts_of_modes(track.frequencies, bridge.dynamics.max_frequency)
    warnings = [*doubts_of_model(domain, bridge), *(f'track "{t}": {doubt}' for t in doubts for doubt in doubts[t])]
    # Last, because the traffic may leave a nonlinear model yielded.
    for name, deck in decks.items():
        if vehicles.get(name) and (sign := unit_loads.nonlinearity(deck, vehicles[name], list(points))):
            warnings.append(f"the response of {bridge} is not linear: {sign}. Its stresses are superposed, so wrong.")
            break
    return replace(solution, warnings=tuple(warnings))


def _with_modes(
    static: Solution,
    dynamics: Dynamics,
    domain: Domain,
    gauges: Gauges,
    unit_loads: UnitLoads,
    tracks: Mapping[str, Track],
) -> Solution:
    doubled = replace(dynamics, max_frequency=2 * dynamics.max_frequency, method="modal")
    try:
        vibration, checked = Vibration(domain, doubled.max_frequency), True
    except SolverError:
        domain.restart()
        vibration, checked = Vibration(domain, dynamics.max_frequency), False
    stresses, decks = vibration.stresses(gauges), _lay(domain, tracks, dynamics.ramp)
    found = {name: vibration.on(deck, unit_loads.lines(deck), stresses) for name, deck in decks.items()}
    modal = {name: track.up_to(dynamics.max_frequency) for name, track in found.items()}
    refined = replace(static, dynamics=doubled, modal=found) if checked else None
    return replace(static, dynamics=dynamics, modal=modal, refined=refined)


def survey(bridge: Bridge, axial_beams: bool) -> Survey:
    """A stress point on every element that has one without further word."""
    domain = build(bridge)
    records, points, left_out = describe(domain.ops), {}, {}
    layout = built_in.layout if (built_in := bridge.built_in) else None
    for name, tag in layout.elements.items() if layout else ((str(tag), tag) for tag in sorted(records)):
        point = StressPoint(tag, axial_only=axial_beams and not layout and records[tag]["type"] in BEAMS)
        point = layout.points.get(name, point) if layout else point
        try:
            fit_gauge(domain, point, records)
        except ModelError as error:
            left_out[name] = str(error)
        else:
            points[name] = point
    return Survey(points, left_out, domain.geometry)


def modes(bridge: Bridge, count: int, nodes: tuple[int, ...] | None) -> Modes:
    """The lowest modes at some nodes, or at all."""
    domain = build(bridge)
    found = Vibration(domain, count=count).at(nodes or tuple(domain.geometry.nodes))
    return replace(found, warnings=tuple(doubts_of_model(domain, bridge)))


def newmark(
    bridge: Bridge, dynamics: Dynamics, points: Mapping[str, StressPoint], track: Track, passage: Passage
) -> History:
    """One passage, step by step."""
    domain = build(bridge)
    return integrate(domain, Gauges(domain, points), Deck.lay(track, domain.geometry, dynamics.ramp), dynamics, passage)
