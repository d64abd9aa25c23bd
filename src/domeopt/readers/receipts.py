"""Which files of an output folder may be replaced, and what becomes of the others."""

import hashlib
import itertools
import shutil
import textwrap
import warnings
from pathlib import Path

SUFFIX = ".domeopt"
_HEAD = "domeopt receipt 1: the SHA-256 of each file that domeopt wrote for one result"
# What this process has read, such as a starting design. It is the user's, whoever wrote it.
INPUTS: set[Path] = set()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Receipt:
    """A hidden file with the digest of each file that we wrote. Release 1.1.0 wrote none."""

    def __init__(self, folder: Path, name: str) -> None:
        self.folder, self.path = folder, folder / f".{name}{SUFFIX}"
        text = self.path.read_text("utf-8", errors="replace") if self.path.exists() else ""
        lines = (line.partition("  ") for line in text.splitlines()[1:])
        self.digests = {name: mark for mark, _, name in lines}

    def is_ours(self, name: str) -> bool:
        """Whether we wrote the file, and the user has neither changed it nor given it as input."""
        path = self.folder / name
        return path.resolve() not in INPUTS and self._holds(name, self.digests.get(name))

    def renew(self, name: str, content: bytes) -> bool:
        """List the new content. Returns whether writing it would destroy work of the user's."""
        is_foreign = (self.folder / name).is_file() and not self.is_ours(name)
        self.digests[name] = digest(content)
        return is_foreign and not self._holds(name, self.digests[name])

    def _holds(self, name: str, mark: str | None) -> bool:
        try:
            return digest((self.folder / name).read_bytes()) == mark
        except OSError:  # some programs do not even let others read
            return False

    def text(self) -> str:
        return "\n".join([_HEAD, *(f"{mark}  {name}" for name, mark in self.digests.items()), ""])


def keep(folder: Path, names: list[str]) -> None:
    """Copy files that are about to be replaced into a new subfolder, and say where they are."""
    if not names:
        return
    kept = next(x for n in itertools.count(1) if not (x := folder / f"kept-{n}").exists())
    for name in names:
        (kept / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / name, kept / name)
        INPUTS.discard((folder / name).resolve())
    complaint = (
        f"{folder}: replacing {textwrap.shorten(', '.join(names), 500)}, which may be your own "
        f"work, your input or another result. A copy is kept in {kept}"
    )
    warnings.warn(complaint, stacklevel=1)
