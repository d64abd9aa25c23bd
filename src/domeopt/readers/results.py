"""The rule for output: a folder holds one result, whole, or the message says that it does not.

Every file that is removed is named, and one that the user changed or gave as input is never lost.
"""

import re
import sys
import unicodedata
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from domecore.definition import Definition
from domeopt.readers import disk, receipts

_LONGEST = 40  # characters


def stem(name: str) -> str:
    """A name of the user's, in any script, as part of a file name.

    >>> stem("My dome (2)"), stem("Купол 1"), stem("穹顶"), stem("?")
    ('my-dome-2', 'купол-1', '穹顶', 'unnamed-8a8de8')
    """
    letters = unicodedata.normalize("NFC", name).lower()
    # Letters, the marks on them, and numbers.
    kept = "".join(x if unicodedata.category(x)[0] in "LMN" else " " for x in letters)
    words = re.sub(" +", "-", kept.strip())
    if 0 < len(words) <= _LONGEST:
        return words
    mark = receipts.digest(name.encode(errors="backslashreplace"))  # for what the words leave out
    return f"{words[:_LONGEST] or 'unnamed'}-{mark[:6]}"


def problem_stem(definition: Definition) -> str:
    """What a problem is called in the names of folders and files: "dome600", "dome600-lumped"."""
    return stem(definition.name) + ("-lumped" if definition.mass_matrix == "lumped" else "")


def receipt_of(folder: Path, title: str) -> receipts.Receipt:
    return receipts.Receipt(folder, stem(title))


def write_result(
    folder: Path, title: str, files: Mapping[str, str | bytes | None], keep_earlier: bool = False
) -> list[Path]:
    """Replace the result called ``title`` by ``files``, and return the paths that were written.

    A name with None for its content is one that such a result can have, and this one lacks. An
    earlier file is removed or replaced only if it is ours, and not with ``keep_earlier``. Otherwise
    it stays, or a copy of it does, with a warning. The caller holds the lock of the output folder.
    """
    new = {
        name: x.encode() if isinstance(x, str) else x for name, x in files.items() if x is not None
    }
    receipt = receipt_of(folder, title)
    if keep_earlier:
        receipt.digests.clear()
    earlier = [name for name in files if name not in new and (folder / name).is_file()]
    ours = [name for name in earlier if receipt.is_ours(name)]
    at_risk = [name for name, content in new.items() if receipt.renew(name, content)]

    receipt.digests = {name: receipt.digests[name] for name in new}
    contents = {folder / name: content for name, content in new.items()}
    contents[receipt.path] = receipt.text().encode()
    _replace_together(folder, title, contents, [folder / name for name in ours], at_risk)

    if kept := [name for name in earlier if name not in ours]:
        complaint = (
            f"{folder} also holds {', '.join(kept)}, which does not belong to the new {title}. "
            "It was kept, because it may be your own work"
        )
        warnings.warn(complaint, stacklevel=1)
    return [folder / name for name in new]


def _replace_together(
    folder: Path, title: str, contents: dict[Path, bytes], removed: list[Path], at_risk: list[str]
) -> None:
    """Nothing is replaced until everything is on the disk, so a full disk changes nothing."""
    outcome = f"No file of the new {title} was written; any in {folder} are from an earlier one"
    try:
        for path in [*contents, *removed]:
            if disk.is_in_use(path):
                raise OSError(None, disk.IN_USE, str(path))
        with ExitStack() as stack:
            drafts = {x: stack.enter_context(disk.drafted(x, contents[x])) for x in contents}
            receipts.keep(folder, at_risk)
            outcome = f"{folder} may now hold a mix of the earlier {title} and the new one"
            for path in removed:
                path.unlink()
                print(f"removed {path}, which belonged to an earlier {title}", file=sys.stderr)
            for path, draft in drafts.items():
                disk.put_in_place(draft, path)
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror}. {outcome}", error.filename) from None
