"""The paper's tables, read from data/published/. Everything here is published, not computed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from domeopt.files import disk

_FOLDER = disk.DATA / "published"
SHADE = "This study SHADE"


class Dome(NamedTuple):
    """The numbers of one dome's tables and figures."""

    nodes: int
    designs: int
    ranks: int
    frequencies: int
    views: int
    convergence: int
    spread: int


DOMES = {
    "dome600": Dome(3, 6, 7, 8, 1, 2, 3),
    "dome1180": Dome(9, 10, 11, 12, 4, 5, 6),
    "dome1410": Dome(13, 14, 15, 16, 7, 8, 9),
}


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(_FOLDER / f"{name}.csv", dtype=str, keep_default_na=False)


def corrections() -> pd.DataFrame:
    return _read("corrections")


def table(number: int, corrected: bool = False) -> pd.DataFrame:
    """A table's cells as text, in the paper's layout, without the footnote marks."""
    cells = _read(f"table{number:02}")
    wide = cells.pivot(index="row", columns="column", values="value")
    wide = wide.loc[cells["row"].unique(), cells["column"].unique()]
    for fix in corrections().to_dict("records") if corrected else []:
        if int(fix["table"]) == number:
            wide.loc[fix["row"], fix["column"]] = fix["corrected"]
    wide.index = wide.index.str.replace(r" [¹²](?!\))", "", regex=True)
    return wide.rename_axis(index=None, columns=None)


def designs(dome: str, corrected: bool = True) -> dict[str, np.ndarray]:
    areas = table(DOMES[dome].designs, corrected).filter(regex=r"^\d", axis=0)
    return {name: np.array(areas[name], dtype=float) for name in areas}


def statistics(number: int) -> pd.DataFrame:
    """The rows of a table that are not areas, as numbers; N/A is NaN."""
    return table(number).filter(regex=r"^\D", axis=0).replace("N/A", "nan").astype(float)


def claim(dome: str, name: str) -> float:
    """A figure that stands only in the paper's prose."""
    value = _read("claims").set_index(["dome", "claim"]).loc[(dome, name), "value"]
    return float(value.replace(",", "."))
