"""Standard trains, lorries and traffic mixes.

No standard was read directly: each entry names the public transcription that its numbers follow, or says that
they are unconfirmed.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from types import MappingProxyType

from fe_models.errors import unknown
from fe_models.units import FOOT, KIP
from fe_models.vehicle import DistributedLoad, Mix, Vehicle, train


def _unit(loads: float | Sequence[float], *gaps: float) -> Vehicle:
    """A locomotive or wagon, from the gaps between its front buffer, its axles and its rear buffer."""
    *positions, length = accumulate(gaps)
    return Vehicle(positions, loads if isinstance(loads, Sequence) else [loads] * len(positions), length=length)


def _bogies(loads: float | Sequence[float], overhang: float, wheelbase: float, between: float) -> Vehicle:
    """A symmetric vehicle on two bogies of two axles."""
    return _unit(loads, overhang, wheelbase, between, wheelbase, overhang)


def _fatigue_trains() -> list[Vehicle]:
    locomotive = _unit(225, 1.4, 2.2, 2.2, 6.9, 2.2, 2.2, 1.4)
    freight_locomotive = _unit(225, 2.0, 2.1, 2.1, 4.4, 2.1, 2.1, 2.0)
    mixed = {"A": _unit(70, 1.9, 6.5, 1.9), "B": _bogies(225, 1.8, 1.8, 12.8), "C": _bogies(225, 1.6, 1.8, 8.0)}
    suburban_end = _bogies(130, 2.15, 2.5, 14.0)
    suburban = train(suburban_end, _bogies(110, 2.15, 2.5, 11.5), suburban_end)
    motor, trailer = _bogies((150, 100, 100, 150), 1.75, 2.4, 7.9), _bogies(100, 1.75, 2.4, 7.9)
    head_3 = _unit(200, 4.7, 3.0, 8.46, 3.0, 2.0)
    head_4 = train(_unit(170, 3.5, 3.0, 11.0, 3.0, 1.65), _unit(170, 1.65, 3.0, 7.85))
    consists: list[tuple[float, list[Vehicle | tuple[int, Vehicle]]]] = [
        (200, [locomotive, (12, _bogies(110, 1.8, 2.6, 11.5))]),
        (160, [_bogies(225, 1.4, 3.3, 6.7), (10, _bogies(110, 2.5, 2.5, 16.5))]),
        (250, [head_3, (13, _bogies(150, 2.45, 2.5, 16.5)), _turned(head_3)]),
        (250, [head_4, (9, _unit(170, 7.85, 3.0, 7.85)), _turned(head_4)]),
        (80, [freight_locomotive, (15, _unit(225, 2.0, 1.8, 1.8, 5.7, 1.8, 1.8, 2.0))]),
        (100, [freight_locomotive, *(mixed[wagon] for wagon in "AABACCABBBAACCABCAACCB")]),
        (120, [locomotive, (10, _bogies(225, 1.6, 1.8, 11.0))]),
        (100, [locomotive, (20, _unit(225, 2.1, 5.5, 2.1))]),
        (120, [(2, suburban)]),
        (120, [(2, train(motor, (2, trailer), motor))]),
        (120, [locomotive, (10, _bogies(250, 1.5, 2.0, 11.0))]),
        (100, [locomotive, (20, _unit(250, 2.1, 5.5, 2.1))]),
    ]
    source = "EN 1991-2 Annex D, as transcribed in Gunnstein/pacril"
    return [
        train(*parts, name=f"EN1991-2_type{number}", source=source, speed=speed)
        for number, (speed, parts) in enumerate(consists, 1)
    ]


def _turned(unit: Vehicle) -> Vehicle:
    length = unit.length or 0.0
    return Vehicle([length - position for position in reversed(unit.positions)], unit.loads[::-1], length=length)


def _high_speed_train(number: int, coaches: int, coach: float, wheelbase: float, load: float) -> Vehicle:
    """Power car, end coach, articulated coaches on shared bogies, and the same in reverse."""
    head = [0.0, 3.0, 14.0, 17.0, 20.525, 20.525 + wheelbase]
    first_shared = 18.7625 + coach
    shared = [first_shared + k * coach + side * wheelbase / 2 for k in range(coaches + 1) for side in (-1, 1)]
    last = 2 * first_shared + coaches * coach
    positions = [round(x, 9) for x in (*head, *shared, *(last - x for x in reversed(head)))]
    source = "EN 1991-2 HSLM-A, as transcribed in khanh-nguyen-gia/caldintav"
    return Vehicle(positions, [load] * len(positions), name=f"HSLM-A{number}", source=source)


def _spaced(name: str, source: str, loads: Sequence[float], spacings: Sequence[float]) -> Vehicle:
    return Vehicle([round(x, 9) for x in accumulate(spacings, initial=0.0)], loads, name=name, source=source)


def _design_trains() -> list[Vehicle]:
    lm71 = _spaced("LM71", "EN 1991-2, as transcribed in ccaprani/pycba", [250] * 4, [1.6] * 3)
    kips, feet = [40, 80, 80, 80, 80, 52, 52, 52, 52], [8, 5, 5, 5, 9, 5, 6, 5]
    cooper = _spaced(
        "Cooper_E80",
        "AREMA, as transcribed in ccaprani/pycba; the 5 ft before the trailing load is unconfirmed",
        [load * KIP for load in kips * 2],
        [gap * FOOT for gap in (*feet, 8, *feet)],
    )
    return [
        replace(lm71, distributed=[DistributedLoad(80, -math.inf, -0.8), DistributedLoad(80, 4.8 + 0.8)]),
        replace(cooper, distributed=[DistributedLoad(8 * KIP / FOOT, cooper.positions[-1] + 5 * FOOT)]),
    ]


# Intermediate coaches, their length, the bogies' wheelbase and the axle load.
_HSLM_A = [
    *[(18, 18, 2.0, 170), (17, 19, 3.5, 200), (16, 20, 2.0, 180), (15, 21, 3.0, 190), (14, 22, 2.0, 170)],
    *[(13, 23, 2.0, 180), (13, 24, 2.0, 190), (12, 25, 2.5, 190), (11, 26, 2.0, 210), (11, 27, 2.0, 210)],
]
_FLM4 = "EN 1991-2 fatigue load model 4, from public transcriptions that agree"
_OTHERS = [
    _spaced("FLM4_lorry1", _FLM4, [70, 130], [4.5]),
    _spaced("FLM4_lorry2", _FLM4, [70, 120, 120], [4.2, 1.3]),
    _spaced("FLM4_lorry3", _FLM4, [70, 150, 90, 90, 90], [3.2, 5.2, 1.3, 1.3]),
    _spaced("FLM4_lorry4", _FLM4, [70, 140, 90, 90], [3.4, 6.0, 1.8]),
    _spaced("FLM4_lorry5", _FLM4, [70, 130, 90, 80, 80], [4.8, 3.6, 4.4, 1.3]),
    _spaced("FLM3", "EN 1991-2 fatigue load model 3; unconfirmed", [120] * 4, [1.2, 6.0, 1.2]),
    _spaced(
        "AASHTO_fatigue_truck",
        "The HL-93 truck, as transcribed in ccaprani/pycba; the rear spacing of 9.0 m is unconfirmed",
        [35, 145, 145],
        [4.3, 9.0],
    ),
    _spaced(
        "NSB92",
        "A Norwegian railcar set, passengers unknown, from torholmslettebak/master2016",
        [9.5 * 9.81] * 4 + [14.575 * 9.81] * 4,
        [2.5, 14.0, 2.5, 5.125, 2.55, 13.975, 2.5],
    ),
]

VEHICLES: Mapping[str, Vehicle] = MappingProxyType(
    {
        vehicle.name: vehicle
        for vehicle in (
            *_fatigue_trains(),
            *(_high_speed_train(number, *row) for number, row in enumerate(_HSLM_A, 1)),
            *_design_trains(),
            *_OTHERS,
        )
    }
)


def _rail_mix(per_day: dict[int, int]) -> Mix:
    trains = [VEHICLES[f"EN1991-2_type{number}"] for number in per_day]
    return Mix(trains, list(per_day.values()), per_day=sum(per_day.values()), source="EN 1991-2 Annex D; unconfirmed")


def _road_mix(*percent: int) -> Mix:
    return Mix([VEHICLES[f"FLM4_lorry{number}"] for number in range(1, 6)], percent, source=_FLM4)


MIXES: Mapping[str, Mix] = MappingProxyType(
    {
        "D1_standard": _rail_mix({1: 12, 2: 12, 3: 5, 4: 5, 5: 7, 6: 12, 7: 8, 8: 6}),
        "D2_heavy": _rail_mix({5: 6, 6: 13, 11: 16, 12: 16}),
        "D3_light": _rail_mix({1: 10, 2: 5, 5: 2, 9: 190}),
        "FLM4_long": _road_mix(20, 5, 50, 15, 10),
        "FLM4_medium": _road_mix(40, 10, 30, 15, 5),
        "FLM4_local": _road_mix(80, 5, 5, 5, 5),
    }
)


def lookup(name: str) -> Vehicle | Mix:
    """The vehicle or the mix of this name."""
    if (found := VEHICLES.get(name) or MIXES.get(name)) is None:
        raise unknown("vehicle", name, [*VEHICLES, *MIXES])
    return found
