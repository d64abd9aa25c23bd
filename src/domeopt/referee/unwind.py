"""Break out of loops that swallow every exception, such as `while True: try: ... except: pass`.

No exception from within the `try` can end such a loop. So, as a debugger does, we trace the
optimiser's frames, and raise from its own lines: from each one that it comes to a second time.
A `finally` or the exit of a `with` is met only once on the way out, so it still runs.
"""

import sys
import weakref
from collections.abc import Callable
from types import FrameType
from typing import Any

# These pass an exception on, and must be left to: a pool's worker hands it to the waiting thread.
_TRUSTED = sys.stdlib_module_names | {"domecore", "domeopt"}


def unwind(stop: Callable[[], BaseException], below: FrameType | None) -> None:
    """Make this thread's frames, up to the frame ``below`` them, raise ``stop()``."""
    frame: FrameType | None = sys._getframe()
    while frame and frame is not below:
        package = frame.f_globals.get("__name__", "").split(".")[0]
        if package not in _TRUSTED and not isinstance(frame.f_trace, _Trap):
            _set_trap(frame, stop, set())
        frame = frame.f_back
    sys.settrace(_no_new_frames)


class _Trap:
    def __init__(self, stop: Callable[[], BaseException], visited: set[int]) -> None:
        self.stop, self.visited = stop, visited

    def __call__(self, frame: FrameType, event: str, _: Any) -> None:
        again = event == "line" and frame.f_lasti in self.visited
        if event == "line":
            self.visited.add(frame.f_lasti)
        if again or event == "return":
            stop = self.stop
            # Python stops tracing when a trace function raises, and drops it. That is our one
            # chance to set it again, for an outer loop that swallows this exception too.
            weakref.finalize(self, _reset, frame if again else None, stop, self.visited)
            del self, frame  # or the traceback would keep them alive
            raise stop()


def _set_trap(frame: FrameType, stop: Callable[[], BaseException], visited: set[int]) -> None:
    frame.f_trace = _Trap(stop, visited)


def _reset(frame: FrameType | None, stop: Callable[[], BaseException], visited: set[int]) -> None:
    if frame:
        _set_trap(frame, stop, visited)
    sys.settrace(_no_new_frames)


def _no_new_frames(*_: Any) -> None:
    """Turns tracing on, for the frames that have a trap and for no other."""
