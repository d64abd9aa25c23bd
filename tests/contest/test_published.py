"""`compare` beside the published results, and the files that it leaves."""

import errno
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import domeopt
from domeopt.contest import filing, marks, tables
from domeopt.drawing.exhibit import Picture
from domeopt.readers import disk
from domeopt.runs import workers

DOME, TEN_BAR = domeopt.load("dome1410"), domeopt.load("ten-bar")
SMALL = {"runs": 1, "budget": 50, "workers": 1}
FLAGS = "--runs", 1, "--budget", 50, "--workers", 1
RUNS_THAT_BEAT = "Runs that beat the rivals"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Drawing is slow, and tested elsewhere."""
    monkeypatch.setattr(Picture, "_render", lambda self, *_, **__: self.caption.encode())


def heaviest(task, seed):
    task(task.bounds[:, 1] - seed)


def ending_at(*weights):
    design = domeopt.published_designs("dome1410").iloc[-1].to_numpy()
    return [domeopt.Result(design, w, True, 2, np.array([np.inf, w])) for w in weights]


def test_the_published_shade_is_the_one_to_beat():
    """Table 14 has 10236.73 kg for SHADE, and a mean of 10255.52 kg. Its rivals are heavier."""
    studies = {"between": ending_at(10244.89, 10246), "lighter": ending_at(10230, 10300)}
    beaten = tables.designs(DOME, studies).frame.loc[RUNS_THAT_BEAT]
    assert beaten[["between (computed)", "lighter (computed)"]].tolist() == ["0", "1"]
    assert "between, 0 of 2; lighter, 1 of 2" in marks.notes("dome1410", studies)[0]

    ranks = tables.ranks_beside("dome1410", studies).frame[[*studies, "SHADE (published)"]]
    assert ranks.loc["Rank of best weight: computed with our runs"].tolist() == ["3", "1", "2"]
    assert ranks.loc["Rank of mean weight: computed with our runs"].tolist() == ["1", "3", "2"]
    assert ranks.loc["Rank of best weight: published"].tolist() == ["N/A", "N/A", "1"]


def test_an_optimiser_may_have_the_name_of_a_rival():
    ranks = tables.ranks_beside("dome1410", {"ISMA [23]": ending_at(10230, 10231)}).frame
    best = ranks.loc["Rank of best weight: computed with our runs"]
    assert (best["ISMA [23] (computed)"], best["ISMA [23]"]) == ("1", "5")


def test_a_later_weight_with_a_violation_is_not_the_best():
    found = {dome: marks.best_later(dome)[:2] for dome in ("dome600", "dome1180", "dome1410")}
    assert list(found.values()) == [("IHGO", 6057.87), ("IDE", 37323.07), ("IDE", 10232.61)]


def test_a_page_tells_three_shades_apart_and_a_program_keeps_its_names(tmp_path):
    found = domeopt.compare(DOME, heaviest, out=tmp_path, **SMALL)
    for key in ("designs", "frequencies", "ranks"):
        table = found.exhibits[key]
        for page in (repr(table), table.files()[f"tables/{table.name}.tex"]):
            for heading in ("SHADE, fixed penalty", "SHADE, rerun", "Paper's SHADE (published)"):
                assert heading in page
    assert "10232.61 kg, by IDE" in " ".join(found.notes) and "second-hand" in repr(found)
    assert "10.8678 for the printed 19.8678" in found.exhibits["frequencies"].note

    saved = pd.read_csv(tmp_path / "figures/tables/compare_dome1410_designs.csv", index_col=0)
    best = saved.loc["Best weight (kg)"]
    assert best[["SHADE (published)", "IDE (later, second-hand)"]].tolist() == [10236.73, 10232.61]
    assert {"SHADE (computed)", "Paper's SHADE (computed)"} <= set(saved)
    assert list(found.exhibits["summary"].numbers) == ["SHADE", "Paper's SHADE", "heaviest"]


@pytest.mark.filterwarnings("ignore:.*are of another problem with this name")
def test_an_altered_problem_is_named_and_has_files_of_its_own(tmp_path):
    problems = {
        "10-bar under": TEN_BAR,
        "lumped mass": TEN_BAR.replace(mass_matrix="lumped"),
        "f1 >= 5 Hz": TEN_BAR.replace(limits=[{"mode": 1, "min": 5}]),
        "f1 >= 6 Hz": TEN_BAR.replace(limits=[{"mode": 1, "min": 6}]),
    }
    for words, problem in problems.items():
        found = domeopt.compare(problem, heaviest, out=tmp_path, penalty=(1, 2, 4), **SMALL)
        assert words in repr(found)
        if problem is not TEN_BAR:
            assert all(words in exhibit.caption for exhibit in found.exhibits.values())
    names = {path.name for path in tmp_path.rglob("*_summary.csv")}
    assert len(names) == 4
    assert {"compare_10-bar_summary.csv", "compare_10-bar-lumped_summary.csv"} < names


def test_a_failed_write_leaves_the_earlier_comparison_whole(tmp_path, monkeypatch):
    def contents():
        return {x: x.read_bytes() for x in (tmp_path / "figures").rglob("*") if x.is_file()}

    def full_at_a_figure(path, content):
        if path.suffix == ".png":
            raise OSError(errno.ENOSPC, "No space left on device", str(path))
        return drafted(path, content)

    domeopt.compare(TEN_BAR, heaviest, out=tmp_path, **SMALL)
    before, drafted = contents(), disk.drafted
    monkeypatch.setattr(disk, "drafted", full_at_a_figure)
    with pytest.raises(OSError, match="No file of the new comparison"):
        domeopt.compare(TEN_BAR, heaviest, out=tmp_path, seed=1, **SMALL)
    assert contents() == before


def test_a_figure_that_the_new_comparison_lacks_is_removed(tmp_path):
    exhibits = domeopt.compare(TEN_BAR, heaviest, out=tmp_path, **SMALL).exhibits
    assert len(list(tmp_path.rglob("*_gaps.*"))) == 2
    filing.write(tmp_path, TEN_BAR, [x for key, x in exhibits.items() if key != "gaps"])
    assert not any(tmp_path.rglob("*_gaps.*"))


def test_runs_in_the_earlier_default_folder_are_found(cli, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())  # so that the command's change to it is undone
    Path("mine.py").write_text("def f(task, seed): task([40] * 10)", encoding="utf-8")
    command = "compare", "ten-bar", "mine.py:f", "--mass-matrix", "lumped", *FLAGS
    assert cli(*command, "--out", "results/10-bar-compared")[0] == 0
    monkeypatch.setattr(workers, "_work", None)  # nothing more can be computed
    status, output, _ = cli(*command)
    assert status == 0 and "10-bar-lumped-compared" in output
