"""Links from a notebook to the files that it wrote."""

import html
import os
from pathlib import Path
from urllib.parse import quote

from domeopt.readers import disk

_NO_LINK = "A file without a link lies outside the folders that JupyterLab shows."


def listing(files: list[Path], root: Path, here: Path) -> dict[str, str]:
    """As text and as HTML, for a notebook in the folder ``here``. One line holds a file's kinds."""
    root, here = root.resolve(), here.resolve()
    kinds: dict[str, list[Path]] = {}
    for file in sorted({file.resolve() for file in files}):
        short = file.relative_to(root) if file.is_relative_to(root) else Path(file.name)
        kinds.setdefault(short.with_suffix("").as_posix(), []).append(file)
    text = page = "Files written:" if files else "No file was written."
    for name, group in kinds.items():
        text += f"\n{name}: {', '.join(map(_kind, group))}"
        page += f"<br>{html.escape(name)}: {', '.join(_link(file, here) for file in group)}"
    if not all(_is_served(file.resolve(), here) for file in files):
        page += f"<br>{_NO_LINK} The output folder is {html.escape(str(root))}."
    return {"text/plain": text, "text/html": f'<p class="mathjax_ignore">{page}</p>'}


def _kind(file: Path) -> str:
    return file.suffix.removeprefix(".") or "file"


def _link(file: Path, here: Path) -> str:
    if not _is_served(file, here):
        return html.escape(_kind(file))
    address = quote(Path(os.path.relpath(file, here)).as_posix())
    return f'<a href="{address}">{html.escape(_kind(file))}</a>'


def _is_served(file: Path, here: Path) -> bool:
    """JupyterLab serves the repository, or else the folder that holds the notebooks."""
    top = here.parent if here.name == "notebooks" else here
    return file.is_relative_to(disk.HOME if here.is_relative_to(disk.HOME) else top)
