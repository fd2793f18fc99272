"""Requests to stop: Ctrl-C, and the like from the system."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def heeding_stops(handler: Callable[[int, object], None]) -> Iterator[None]:
    """Send each request to `handler`, unless the process was started to ignore it."""
    with ExitStack() as undo:
        for number in _STOPS:
            if signal.getsignal(number) != signal.SIG_IGN:
                undo.callback(signal.signal, number, signal.signal(number, handler))
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            _relay_ctrl_c(handler, undo)
        yield


def _relay_ctrl_c(handler: Callable[[int, object], None], undo: ExitStack) -> None:
    """Keep Ctrl-C from OpenTURNS, by taking it in a thread and passing it on as another signal.

    During each of its calls OpenTURNS has a handler of its own, which can abort the process. Afterwards it puts
    Python's back in a way that no longer breaks off a blocking read.
    """
    if sys.platform == "win32":
        return
    main, done = threading.get_ident(), threading.Event()

    def relay() -> None:
        while signal.sigwait({signal.SIGINT}) and not done.is_set():
            signal.pthread_kill(main, signal.SIGUSR2)

    def stop() -> None:
        done.set()
        signal.pthread_kill(thread.ident or main, signal.SIGINT)
        thread.join()

    before = signal.signal(signal.SIGUSR2, lambda _, frame: handler(signal.SIGINT, frame))
    undo.callback(signal.signal, signal.SIGUSR2, before)
    # Threads that start from now on, NumPy's among them, inherit this mask.
    undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}))
    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    undo.callback(stop)
