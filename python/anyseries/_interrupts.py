"""Lets Ctrl-C through calls that cannot look for it, such as LAPACK's."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

T = TypeVar("T")

BRIEF = 1e8  # arithmetic operations that nobody has to wait for


def interruptibly(call: Callable[[], T], operations: float) -> T:
    """The result of `call`, which must release the GIL and change nothing.

    A long one runs on a thread of its own. After Ctrl-C that thread is left to finish unheeded.
    """
    if operations < BRIEF:
        return call()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    while not outcome.done():
        wait([outcome], 0.1)  # on Windows, no signal ends a wait
    return outcome.result()
