"""fe_models' errors as ot-fatigue's."""

from collections.abc import Iterator
from contextlib import contextmanager

from fe_models import ModelError, SolverError
from ot_fatigue.core.errors import AnalysisError, InputError


@contextmanager
def translated() -> Iterator[None]:
    """Raise a refused model as `InputError`, and a failed solution as `AnalysisError`."""
    try:
        yield
    except ModelError as error:
        raise InputError(str(error)) from None
    except SolverError as error:
        raise AnalysisError(str(error)) from None
