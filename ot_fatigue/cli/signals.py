"""Requests to stop: Ctrl-C, and the like from the system."""

import os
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
        _wake_on_ctrl_c(undo)
        yield


def _wake_on_ctrl_c(undo: ExitStack) -> None:
    """After any OpenTURNS call, Ctrl-C no longer breaks off a blocking read. So follow it with a signal that does."""
    if sys.platform == "win32":
        return
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    main, done = threading.get_ident(), b"\0"

    def relay() -> None:
        while (number := os.read(reader, 1)) not in (done, b""):
            if number[0] == signal.SIGINT:
                signal.pthread_kill(main, signal.SIGURG)

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    for end in (reader, writer):
        undo.callback(os.close, end)
    undo.callback(thread.join)
    undo.callback(os.write, writer, done)
    undo.callback(signal.signal, signal.SIGURG, signal.signal(signal.SIGURG, lambda *_: None))
    undo.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(writer, warn_on_full_buffer=False))
