"""Keeping BLAS to one thread while it works on small matrices, where more only contend."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import Any

_lock = threading.Lock()
_holders = 0
_limiter: Any = None


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _let_go() -> None:
    """threadpoolctl heeds only the first thread to set a limit, until that one leaves a `with`."""
    with _controller().limit():
        pass


@cache
def scipy_linalg() -> ModuleType:
    """Import it when first needed. It brings a BLAS of its own, which the limit must cover."""
    import scipy.linalg

    global _limiter
    with _lock:
        _controller.cache_clear()
        if _holders:
            _limiter.restore_original_limits()
            _limiter = _controller().limit(limits=1)
            _let_go()
    return scipy.linalg


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting is the whole process's, so the last thread to leave restores it."""
    global _holders, _limiter
    with _lock:
        if not _holders:
            _limiter = _controller().limit(limits=1)
            _let_go()
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limiter.restore_original_limits()
                _let_go()
