"""Kernels of our own: none need be registered, and one that is may be another Python."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.provisioning import LocalProvisioner

# A fifth of a short notebook's time would go on searching the libraries' objects for garbage.
_KERNEL = (
    "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze);"
    "from ipykernel import kernelapp; kernelapp.launch_new_instance()"
)
_WARM = "from domeopt.commands.warm import main; main()"


class Warm:
    """Our end of the process in `warm.py`. Several threads may ask it for kernels."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self._process, self._one_at_a_time = process, threading.Lock()

    def fork(self, connection_file: str, folder: Path, environment: dict[str, str]) -> int | None:
        """The process id of a new kernel, or ``None`` if the warm process has ended."""
        assert self._process.stdin and self._process.stdout
        request = json.dumps([connection_file, str(folder), environment]) + "\n"
        with self._one_at_a_time, suppress(BrokenPipeError):
            self._process.stdin.write(request.encode())
            if answer := self._process.stdout.readline():
                return int(answer)
        return None


@contextmanager
def warmed(environment: dict[str, str]) -> Iterator[Warm | None]:
    """Spares each kernel its imports. On Linux alone: Windows cannot fork, nor macOS safely."""
    if sys.platform != "linux":
        yield None
        return
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _WARM],
        bufsize=0,
        stdin=subprocess.PIPE,  # it ends when this closes, as it does if we are killed
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    ) as process:
        try:
            yield Warm(process)
        finally:
            process.terminate()


def manager(folder: Path, environment: dict[str, str], warm: Warm | None = None) -> type:
    """A class for papermill, whose kernel runs in ``folder``, and is forked if that can be."""

    class Provisioner(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
            pid = warm.fork(self.parent.connection_file, folder, environment) if warm else None
            if pid is None:  # a plain start also reports whatever ended the warm process
                return await super().launch_kernel(cmd, **options)
            self.process, self.pid, self.pgid = _Forked(pid), pid, pid
            return self.connection_info

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=[sys.executable, "-c", _KERNEL, "-f", "{connection_file}"])

        async def start_kernel(self, **options: Any) -> None:
            self.provisioner = Provisioner(kernel_spec=self.kernel_spec, parent=self)
            quiet = {"env": os.environ | environment, "stderr": subprocess.DEVNULL}
            await super().start_kernel(**options | quiet | {"cwd": str(folder)})

    return Manager


class _Forked:
    """What Jupyter asks of a Popen, for a process that is not our own child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            os.kill(self.pid, 0)
        except ProcessLookupError:
            return 0
        return None

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.01)
        return 0

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)
