"""A result's numbers as text. Where one is missing, its status stands in its place."""

from collections.abc import Iterable

from ot_fatigue.reliability.curve import Curve, Status

NO_NUMBER = {"past_horizon": "past the horizon", "too_safe": "too safe", "certain": "certain", "failed": "FAILED"}
_MEANING = {
    "past_horizon": "> {horizon:g}: the index stays above the target up to the horizon.",
    "too_safe": "too safe: failure is too unlikely for the method to resolve.",
    "certain": "certain: failure is certain, as far as the method can resolve.",
    "failed": "FAILED: the method found no trustworthy number. This says nothing of safety.",
}


def life_text(curve: Curve, horizon: float, since: float = 0.0) -> str:
    """The life in years, less `since`."""
    if curve.life is not None and curve.life_status != "failed":
        return f"{curve.life - since:.1f}"
    return f"> {round(horizon - since, 1):g}" if curve.life_status == "past_horizon" else NO_NUMBER[curve.life_status]


def index_text(beta: float | None, status: Status) -> str:
    """A reliability index."""
    return NO_NUMBER[status] if beta is None else f"{beta:.2f}"


def legend(statuses: Iterable[Status], horizon: float) -> list[str]:
    """What those of these statuses that are not numbers mean."""
    seen = set(statuses)
    return [text.format(horizon=horizon) for status, text in _MEANING.items() if status in seen]
