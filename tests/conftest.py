import sys
from itertools import chain

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from domeopt.commands.cli import main
from domeopt.drawing import scene


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; gives (status, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs cells in tmp_path/notebooks as papermill would; gives (variables, captured output)."""
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    monkeypatch.delenv("DOMEOPT_OUT", raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path.with_name("ipython")))
    monkeypatch.setattr(scene, "has_opengl", lambda: False)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))

    def run(cells, **parameters):
        # As good as a new kernel; shell.reset() would spend its time collecting garbage.
        for name in shell.user_ns.keys() - shell.user_ns_hidden.keys():
            del shell.user_ns[name]
        shell.user_ns["__name__"] = "__main__"
        shell.history_manager.reset(new_session=False)
        injected = "".join(f"{name} = {value!r}\n" for name, value in parameters.items())
        with capture_output() as output:
            cells = iter(cells)
            for cell in chain([next(cells)], [f"# Parameters\n{injected}"] * bool(injected), cells):
                shell.run_cell(cell, store_history=True).raise_error()
        return shell.user_ns, output

    with mpl.rc_context():
        yield run
    plt.close("all")
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()
