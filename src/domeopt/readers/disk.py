"""Where the shipped data lives, and the only way this package reads or writes a file."""

import codecs
import os
import re
import shutil
import uuid
from pathlib import Path

from domecore.errors import InputError

MAX_BYTES = 20_000_000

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
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
    return path


def publish(draft: Path, out: Path, part: str = "") -> None:
    """Put the files of a finished draft, or of its subfolder ``part``, in ``out``, and remove it.

    They are copied rather than moved: if this is cut short, the next command still has every run.
    """
    for path in sorted((draft / part).rglob("*")):
        if path.is_file() and path.suffix != ".tmp":
            write(out / path.relative_to(draft), path.read_bytes())
    shutil.rmtree(draft)
    if not any(draft.parent.iterdir()):
        draft.parent.rmdir()


def slug(name: str) -> str:
    """Turn a name of the user's into part of a file name."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "unnamed"
