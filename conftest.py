import os

import pytest

# The suite runs in two processes; BLAS threads on top of that only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without OpenGL the notebooks warn, which nbval would take for a changed output.
os.environ.setdefault("PYTHONWARNINGS", "ignore:no OpenGL here")


def pytest_ignore_collect(collection_path):
    """As in `make paper`, a notebook that is not listed is the user's own."""
    from domeopt.commands.pipeline import listed_notebooks

    is_stray = collection_path.suffix == ".ipynb" and collection_path not in listed_notebooks()
    return is_stray or None  # None leaves the decision to pytest


@pytest.hookimpl(trylast=True)
def pytest_sessionstart(session):
    # nbval runs the notebooks with their default parameters, and they must not write to the tree.
    os.environ["DOMEOPT_OUT"] = str(session.config._tmp_path_factory.mktemp("notebooks"))


def pytest_collection_modifyitems(items):
    # The longest test starts first, so that the two processes finish together.
    items.sort(key=lambda item: item.path.name != "test_pipeline.py")
    if any(item.path.suffix == ".ipynb" for item in items):
        from domeopt.drawing import scene

        # Probe once, and not in every notebook's kernel.
        os.environ[scene.OPENGL] = str(int(scene.has_opengl()))
