"""A process that imports the libraries once, and forks a kernel for each line that it reads.

It runs no notebook itself, so every kernel starts from the same state. `kernels.py` starts it.
"""

import atexit
import gc
import json
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

# Not ipywidgets or plotly: they look for a running kernel as they are imported.
_MODULES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.pyplot",
    "nbformat",  # plotly imports it, which within a cell can take five times as long
    "scipy.stats",
    "domeopt.paper.notebook",
    "domeopt.drawing.drawings",
)


def main() -> None:
    # A kernel sets these too late for modules that are already imported.
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # so that the kernels end with this process
    os.environ["MPLBACKEND"] = (
        os.environ.get("MPLBACKEND") or "module://matplotlib_inline.backend_inline"
    )
    answers = os.dup(1)
    os.dup2(2, 1)  # a library that prints must not pass for an answer
    # Runs last of all exit handlers. A kernel would then spend a while freeing the libraries.
    atexit.register(os._exit, 0)
    gc.disable()
    _warm_up()
    gc.freeze()  # no kernel need search the libraries' objects for garbage
    gc.set_threshold(50_000)
    gc.enable()
    signal.signal(signal.SIGCHLD, _reap)
    for line in sys.stdin:
        if pid := os.fork():
            os.write(answers, b"%d\n" % pid)
        else:
            os.close(answers)
            _become_kernel(*json.loads(line))
            return


def _warm_up() -> None:
    """Nothing here may start a thread or open an OpenGL context: neither survives a fork."""
    for name in _MODULES:
        import_module(name)
    import pyvista

    import domeopt
    from domeopt.drawing import style
    from domeopt.drawing.exhibit import Picture

    pyvista.Plotter  # noqa: B018  imported on first use
    # The first picture imports the PDF's font tools, and builds the parser of formulas.
    figure = style.canvas(1, 1)
    figure.subplots().text(0, 0, "$10^2$")
    Picture("", "", figure).files()
    problem = domeopt.load("ten-bar")
    problem.violation(problem.box[:, 1])  # loads the compiled code


def _reap(*_: Any) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become_kernel(connection_file: str, folder: str, environment: dict[str, str]) -> None:
    import numpy as np
    import pandas as pd
    from ipykernel import kernelapp

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.chdir(folder)
    os.environ.update(environment)
    np.random.seed()  # noqa: NPY002  or all kernels would draw the same numbers
    pd.options.display.max_columns = 20  # as in a kernel; on import it saw none, and chose 0
    kernelapp.launch_new_instance(["-f", connection_file])
