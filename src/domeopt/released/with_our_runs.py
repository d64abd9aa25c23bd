"""Frozen: the paper's designs and ranks, with our runs in place of its SHADE. See notebook 03."""

import pandas as pd

from domeopt.contest import tables
from domeopt.drawing.exhibit import Table
from domeopt.model.problem import Problem
from domeopt.paper.tables import BEAT, Studies, dome_of, rival_best
from domeopt.readers import published
from domeopt.readers.published import SHADE
from domeopt.runs import statistics


def designs(problem: Problem, studies: Studies) -> Table:
    """The paper's rivals are the algorithms before it."""
    if not (dome := dome_of(problem)):
        return tables.design_table(problem, studies)
    claimed = {
        BEAT: f"{published.claim(dome, 'evaluations to beat rivals'):.0f}",
        tables.BEAT_WEIGHT: f"{published.claim(dome, 'weight that beats rivals'):.2f}",
    }
    return tables.design_table(problem, studies, rival_best(dome), claimed=claimed)


def standings(dome: str, studies: Studies) -> pd.DataFrame:
    """The ranked statistics of every algorithm. Studies take the place of the paper's SHADE."""
    table = tables.published_standings(dome)
    if studies:
        table = table.drop(columns=SHADE)
    for name, results in studies.items():
        table[name] = statistics.summary(results)
    return table


def ranks(dome: str, studies: Studies) -> Table:
    frame = tables.rank_rows(dome, standings(dome, studies), "SHADE")
    return Table("ranks", f"Ranks on {dome}.", frame, tables.PLAIN_RANKS, studies=studies)
