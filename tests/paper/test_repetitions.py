"""The stored repetitions of the paper: that they are today's runs, and the command behind them."""

import numpy as np
import pytest
from common import interrupt_after

import domeopt
from domeopt.paper import repetitions
from domeopt.paper.other_shades import CITED, FINAL_RISE, JADE, LARGER_ARCHIVE, NO_ADAPTATION
from domeopt.paper.repetitions import FILE, GRADIENT, ONE_DESCENT, PAPER, Study
from domeopt.readers import disk
from domeopt.runs import store
from domeopt.runs.protocol import Protocol

STORED = repetitions.read([disk.DATA])
BY_STUDY = {Study(*key): rows for key, rows in STORED.groupby(list(Study._fields))}


def test_the_table_is_small_and_has_every_fresh_seed_once():
    assert (disk.DATA / FILE).stat().st_size < 1_000_000
    listed = dict(repetitions.studies())
    assert BY_STUDY.keys() == listed.keys()
    for study, rows in BY_STUDY.items():
        assert rows["seed"].tolist() == list(range(20, 20 + len(rows)))
        counts = np.isfinite(rows["best scoring"]) | (study.variant != CITED)
        assert counts.sum() == 20 * listed[study] and counts.iloc[-1]
        assert (rows["repetition"] == rows["seed"] // 20).all()
    assert (STORED["variant"] == PAPER).sum() == 20 * 17 * 20
    with repetitions.FORMAT.opened(disk.DATA / FILE) as document:
        assert document["revision"] == store.REVISION


def again(study, seed):
    """The row of that run, as it is computed now and as it is stored."""
    [result] = repetitions.run_study(study, range(seed, seed + 1), 20_000, workers=1)
    return repetitions.row_of(study, seed, result), BY_STUDY[study].set_index("seed").loc[seed]


@pytest.mark.parametrize(
    ("study", "seed"),
    [
        (Study("dome600", PAPER, 50, 50), 419),
        (Study("dome600", PAPER, 70, 70), 20),
        (Study("dome1180", PAPER, 50, 50), 222),
        (Study("dome600", "other code", 50, 1000), 33),
        (Study("dome600", "former", 40, 40), 119),
        (Study("dome1410", FINAL_RISE, 50, 50), 77),
        (Study("dome600", CITED, 50, 10), 120),
        (Study("dome1180", CITED, 50, 50), 21),
        (Study("dome600", JADE, 90, 1), 44),
        (Study("dome600", NO_ADAPTATION, 50, 1), 55),
        (Study("dome600", LARGER_ARCHIVE, 50, 50), 400),
    ],
    ids=str,
)
def test_a_stored_run_of_shade_is_todays(study, seed):
    ours, stored = again(study, seed)
    for column in ("weight", "evaluations", "best scoring", "passing"):
        assert ours[column] == stored[column], column


@pytest.mark.parametrize("variant", [ONE_DESCENT, GRADIENT])
@pytest.mark.parametrize("start", repetitions.STARTS)
def test_a_stored_descent_is_todays(variant, start):
    ours, stored = again(Study("dome600", variant, start=start), 20)
    assert ours["weight"] == pytest.approx(stored["weight"], rel=1e-4)


def test_the_final_rise_changes_only_the_last_twentieth():
    study = Study("dome600", FINAL_RISE, 50, 50)
    [steep] = repetitions.run_study(study, range(1), 20_000, workers=1)
    usual = domeopt.optimize(domeopt.load("dome600"))
    assert np.array_equal(steep.history[:19_000], usual.history[:19_000])
    assert steep.lowest != usual.lowest


def test_the_command_resumes_and_replaces_nothing_until_it_is_whole(cli, tmp_path, monkeypatch):
    few = [(Study("dome600", PAPER, 50, 50), 3), (Study("dome600", JADE, 60, 1), 1)]
    monkeypatch.setattr(repetitions, "studies", lambda: few)
    old = disk.write(tmp_path / "data" / FILE, b"earlier")
    saved = interrupt_after(3, monkeypatch)
    command = ["suite", "--only", "repetitions", "--out", ".", "--workers", 1]
    command += ["--runs", 2, "--budget", 200, "--seed", 5]
    assert cli(*command)[0] == 130 and old.read_bytes() == b"earlier"
    with pytest.raises(domeopt.InputError, match=r"damaged.*--only repetitions"):
        repetitions.read([tmp_path / "data"])
    assert cli(*command)[0] == 0 and len(saved) == len(set(saved)) == 8
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["repetitions"]
    assert not (tmp_path / "unfinished").exists()

    table = domeopt.Notebook(tmp_path).repetitions()
    assert table["seed"].tolist() == [7, 8, 9, 10, 11, 12, 7, 8]
    assert table["repetition"].tolist() == [1, 1, 2, 2, 3, 3, 1, 1]
    assert table["evaluations"].tolist() == [200] * 6 + [240] * 2


def test_the_authors_rule_gives_up_if_it_keeps_no_run(tmp_path, monkeypatch):
    monkeypatch.setattr(repetitions, "studies", lambda: [(Study("dome600", CITED, 50, 50), 1)])
    monkeypatch.setattr(repetitions, "_is_kept", lambda _: False)
    table = repetitions.compute(Protocol(2, 100, 0), tmp_path, workers=1)
    assert table["seed"].tolist() == list(range(2, 12))


@pytest.mark.parametrize("variant", [PAPER, CITED])
def test_the_command_sends_its_runs_to_the_cluster(cli, monkeypatch, variant):
    monkeypatch.setattr(repetitions, "studies", lambda: [(Study("dome600", variant, 50, 50), 20)])

    def refused(jobs, cluster):
        raise domeopt.InputError(f"{len(jobs)} runs for {cluster}")

    monkeypatch.setattr("domeopt.runs.workers._on_cluster", refused)
    status, _, errors = cli("suite", "--only", "repetitions", "--cluster", "mine")
    assert status == 2 and "400 runs for mine" in errors
