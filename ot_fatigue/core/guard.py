"""Running an OpenTURNS algorithm that calls back into Python, and may give up."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import openturns as ot

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Guard:
    """OpenTURNS turns an error in a callback, Ctrl-C too, into one of its own. This tells the two apart."""

    def __init__(self) -> None:
        self._error: BaseException | None = None

    def watch(self, callback: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        """The callback, remembering what it raises."""

        def watched(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            try:
                return callback(*arguments, **keywords)
            except BaseException as error:
                self._error = self._error or error
                raise

        return watched

    def run(self, algorithm: Any) -> None:
        """Run it in silence. Its own giving up is no error, since the caller checks what it leaves."""
        flags = ot.Log.Flags()
        ot.Log.Show(ot.Log.NONE)
        try:
            algorithm.run()
        except (RuntimeError, TypeError, ValueError, InterruptedError) as error:
            if "KeyboardInterrupt" in str(error):
                raise KeyboardInterrupt from None
        finally:
            ot.Log.Show(flags)
        if self._error is not None:
            raise self._error
