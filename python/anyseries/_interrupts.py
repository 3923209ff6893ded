"""Lets Ctrl-C through calls that cannot look for it, such as LAPACK's."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

BRIEF = 1e8  # arithmetic operations that nobody has to wait for
_THREAD_NAME = "anyseries long call"


def interruptibly(call: Callable[[], T], operations: float) -> T:
    """The result of `call`, which must release the GIL and change nothing.

    A long one runs on a thread of its own. After Ctrl-C that thread is left to finish unheeded.
    Exit and `fork` wait for it: both shut BLAS down, which crashes or hangs under a running call.
    """
    if operations < BRIEF or threading.current_thread() is not threading.main_thread():
        return call()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name=_THREAD_NAME).start()
    while not outcome.done():
        wait([outcome], 0.1)  # on Windows, no signal ends a wait
    return outcome.result()


def wait_for_abandoned() -> None:
    """Wait until no call of `interruptibly` is running."""
    for thread in threading.enumerate():
        if thread.name == _THREAD_NAME and thread.is_alive():
            thread.join()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=wait_for_abandoned)
