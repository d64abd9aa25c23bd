"""Make .venv with the pinned libraries. `make` runs this; on Windows, run `py tools/install.py`.

Any Python 3 must be able to read this file, so that it can say which versions work.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

OLDEST, NEWEST = (3, 11), (3, 15)  # every pin has a wheel for these and those between
ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
ADVICE = """
domeopt works on Python 3.11 to 3.15, and on an Intel Mac on 3.11 to 3.13. It compiles no library,
so a free-threaded or 32-bit Python does not work. docs/install.md lists the platforms.
Install one of these versions, delete the folder .venv if there is one, and name the version:
    make paper PYTHON=python3.13       on Linux or macOS
    py -3.13 tools/install.py          on Windows"""


def succeeds(*command, **options):
    return subprocess.call([str(word) for word in command], cwd=str(ROOT), **options) == 0


def make_environment():
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        sys.exit(f"This is Python {platform.python_version()}." + ADVICE)
    if not succeeds(sys.executable, "-m", "venv", VENV):
        sys.exit("Python could not make .venv. On Debian and Ubuntu, install python3-venv.")


def install_libraries():
    print("Installing the libraries into .venv. The first time, this takes a few minutes.")
    sys.stdout.flush()
    pins = ["--only-binary", ":all:", "--constraint", "constraints.txt"]
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", *pins, "--editable", ".[test]"):
        cause = "pip failed; see above. If the network works, a library may have no wheel here."
        sys.exit(cause + ADVICE)


if __name__ == "__main__":
    # An environment that works keeps its Python, whichever one runs this script.
    if not (PYTHON.exists() and succeeds(PYTHON, "-c", "import pip", stderr=subprocess.DEVNULL)):
        make_environment()
    install_libraries()
