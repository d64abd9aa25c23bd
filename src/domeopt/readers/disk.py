"""Where the shipped data lives, and how to read a user's file and write results safely."""

import codecs
import os
import re
import shutil
import sys
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from domecore.errors import InputError
from domeopt.readers import receipts

MAX_BYTES = 20_000_000
_SHARING_VIOLATION = 32  # Windows' error number for a file that another program holds open
IN_USE = "it is open in another program, such as Excel; close it there"
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)  # seconds between the tries of a rename
LOCK = ".domeopt.lock"

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries data/ and notebooks/ inside the package; a checkout has them at its top.
HOME = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]
DATA = HOME / "data"
NOTEBOOKS = HOME / "notebooks"


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    receipts.INPUTS.add(path.resolve())
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 10**6} MB")
    return content


def decode(content: bytes, path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, with newlines made plain."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content.count(0) > len(content) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Code pages agree on digits and punctuation, so a wrong guess can only garble a name.
        text = content.decode("cp1252", errors="backslashreplace")
    if "\0" in text:
        raise InputError(f"{path}: not a text file; save it as CSV, TSV or xlsx")
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def write(path: Path, content: str | bytes) -> Path:
    """Replace ``path`` in one step: a reader sees the old file or the new one, never a part."""
    with drafted(path, content) as draft:
        put_in_place(draft, path)
    return path


@contextmanager
def drafted(path: Path, content: str | bytes) -> Iterator[Path]:
    """A hidden file beside ``path`` that holds the whole content, until the block ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def put_in_place(draft: Path, path: Path) -> None:
    try:
        _rename(draft, path)
    except OSError as error:
        cause = IN_USE if is_in_use(path) else error.strerror
        raise OSError(error.errno, cause, str(path)) from None


def _rename(source: Path, target: Path) -> None:
    """On Windows a virus scanner can hold a file for a moment, so a refusal is not yet final."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def is_in_use(path: Path) -> bool:
    """Windows refuses to replace a file that is open. Renaming it to its own name shows that."""
    try:
        _rename(path, path)
    except OSError as error:
        return getattr(error, "winerror", None) == _SHARING_VIOLATION
    return False


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Commands that write to ``folder`` take turns. The one whose turn it is may ask again."""
    import filelock  # slow to import

    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder.resolve() / LOCK, is_singleton=True)
    try:
        turn = lock.acquire(blocking=False)
    except filelock.Timeout:
        print(f"waiting for another command that is writing to {folder}", file=sys.stderr)
        turn = lock.acquire()
    with turn:
        yield


def publish(draft: Path, out: Path, part: str = "") -> None:
    """Put the files of a finished draft, or of its subfolder ``part``, in ``out``, and remove it.

    They are copied rather than moved: if this is cut short, the next command still has every run.
    """
    files = sorted(path for path in (draft / part).rglob("*") if path.is_file())
    finished = [path for path in files if path.suffix not in (".tmp", ".lock", receipts.SUFFIX)]
    sources = {out / path.relative_to(draft): path for path in finished}
    in_use = [target for target in sources if is_in_use(target)]
    # An open file that already has the new content need not be replaced.
    if blocked := [str(x) for x in in_use if not _has_content(x, sources[x])]:
        raise OSError(
            f"close {' and '.join(blocked)} in the other program, such as Excel, and run the same "
            "command again. Your earlier results are unchanged, and no run is computed twice"
        )
    receipt = receipts.Receipt(out, "published")
    if is_guarded := out.resolve() != HOME:  # the repository's own results are there to be rebuilt
        names = [path.relative_to(draft).as_posix() for path in finished]
        receipts.keep(out, [x for x in names if receipt.renew(x, (draft / x).read_bytes())])
    try:
        for target, source in sources.items():
            if target not in in_use:
                write(target, source.read_bytes())
        if is_guarded:
            write(receipt.path, receipt.text())
    except OSError as error:
        raise OSError(
            f"{error.filename}: {error.strerror}. {out} may now hold a mix of earlier and new "
            "results. Run the same command again to finish; no run is computed twice"
        ) from None
    shutil.rmtree(draft, ignore_errors=True)
    with suppress(OSError):  # it may hold the draft of another command
        draft.parent.rmdir()
    if draft.exists():
        complaint = (
            f"the results in {out} are complete, but {draft} could not be removed. Delete it, "
            "or the next command will take its runs from there"
        )
        warnings.warn(complaint, stacklevel=1)


def _has_content(path: Path, source: Path) -> bool:
    try:
        return path.read_bytes() == source.read_bytes()
    except OSError:  # some programs do not even let others read
        return False


def slug(name: str) -> str:
    """Part of the name of a stored run or certificate, which a digest tells from others.

    It must never change, or those would not be found. For other files, see ``results.stem``.
    """
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "unnamed"
