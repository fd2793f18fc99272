"""What a user runs, in the manner of OpenTURNS."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ot_fatigue.core.errors import AnalysisError

Result = TypeVar("Result")


class Algorithm(ABC, Generic[Result]):
    """Built with its inputs, which it checks; then `run`, then `getResult`."""

    _result: Result | None = None

    @abstractmethod
    def run(self) -> None:
        """Do the work."""

    def getResult(self) -> Result:
        """The result of `run`."""
        if self._result is None:
            raise AnalysisError("there is no result yet. Call run() first.")
        return self._result
