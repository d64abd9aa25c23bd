"""The pins on platforms that we do not run, and the libraries that some of them lack."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from processes import needs_posix, python
from wheels import require_wheel

import domeopt
from domeopt.drawing.exports import opensees_script

ROOT = Path(__file__).parents[2]
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# The Pythons for which each platform gets OpenSeesPy, as docs/install.md says.
OPENSEES = {
    "x86_64-manylinux_2_28": PYTHONS,
    "aarch64-manylinux_2_28": (),
    "x86_64-pc-windows-msvc": ("3.12",),
    "aarch64-apple-darwin": PYTHONS,
    "x86_64-apple-darwin": (),
}
TARGETS = [(platform, python) for platform in OPENSEES for python in PYTHONS]
for newer in PYTHONS[3:]:
    TARGETS.remove(("x86_64-apple-darwin", newer))  # numba has no wheel


@pytest.mark.pins
@pytest.mark.parametrize(("platform", "python"), TARGETS)
def test_every_dependency_is_pinned_to_a_wheel(platform, python):
    command = "uv pip compile pyproject.toml --all-extras --constraint constraints.txt"
    command += f" --python-platform {platform} --python-version {python} --only-binary :all:"
    resolved = subprocess.check_output(
        [sys.executable, "-m", *command.split(), "--quiet", "--no-header", "--no-annotate"],
        cwd=ROOT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"},
        text=True,
    ).split()
    assert set(resolved) - set((ROOT / "constraints.txt").read_text("utf-8").split()) == set()
    names = {pin.split("==")[0] for pin in resolved}
    assert ("openseespy" in names) == (python in OPENSEES[platform])
    assert ("minionpy" in names) == (platform != "aarch64-manylinux_2_28" and python != "3.15")


def test_the_installer_the_manual_and_ci_name_the_same_pythons():
    installer = runpy.run_path(str(ROOT / "tools" / "install.py"))
    oldest, newest = ("{}.{}".format(*installer[name]) for name in ("OLDEST", "NEWEST"))
    assert (oldest, newest) == (PYTHONS[0], PYTHONS[-1])
    for name in ("README.md", "docs/install.md", "tools/install.py"):
        assert f"Python {oldest} to {newest}" in (ROOT / name).read_text("utf-8"), name
    for name in (".ci/run", ".github/workflows/test.yml"):
        assert {newest, "3.14"} <= set(re.findall(r"3\.\d+", (ROOT / name).read_text("utf-8")))


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 16, 0)])
def test_the_installer_stops_at_once_on_a_python_without_wheels(version, tmp_path):
    (tmp_path / "tools").mkdir()
    script = shutil.copy(ROOT / "tools" / "install.py", tmp_path / "tools")
    code = f"import runpy, sys; sys.version_info = {version}"
    code += "; runpy.run_path(sys.argv[1], run_name='__main__')"
    ended = subprocess.run([sys.executable, "-c", code, script], capture_output=True, text=True)
    assert ended.returncode == 1 and not (tmp_path / ".venv").exists()
    assert "Python 3.11 to 3.15" in ended.stderr and "make paper PYTHON=" in ended.stderr


@pytest.mark.parametrize("name", ["Notebook", "compare", "league", "export"])
def test_a_process_that_has_loaded_minionpy_writes_its_first_pdf(name):
    require_wheel("league")
    code = f"import io, minionpy, domeopt; domeopt.{name}; import matplotlib.figure"
    code += "; pdf = io.BytesIO(); matplotlib.figure.Figure().savefig(pdf, format='pdf')"
    code += "; print(pdf.getvalue()[:4])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "b'%PDF'\n"


@needs_posix("killpg")
def test_a_process_that_has_ended_may_refuse_the_signal(monkeypatch):
    def refuse(group, _):  # as macOS does for a group of zombies
        refused.append(group)
        raise PermissionError

    refused = []
    monkeypatch.setattr(os, "killpg", refuse)
    with python("-c", "") as process:
        pass
    assert refused == [process.pid] and process.returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only the Linux wheel looks for a system BLAS")
def test_the_exported_script_uses_no_system_blas():
    """What is loaded shows this even on a machine that has one."""
    require_wheel("opensees")
    script = opensees_script(domeopt.load("ten-bar"), np.ones(10))
    script += "\nprint(open('/proc/self/maps').read())"
    words = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    loaded = {Path(word) for word in words if "/libblas" in word or "/liblapack" in word}
    assert sorted(path.name for path in loaded) == ["libblas.so.3", "liblapack.so.3"]
    assert all("openseespylinux" in path.parts for path in loaded)
