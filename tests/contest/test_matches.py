"""The statistics of notebook 11 can find a better entrant, and do not invent one."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import domeopt
from domeopt.contest.league_file import FILE
from domeopt.readers import disk


def numbers(folder, runs):
    path = folder / "league.csv"
    runs.to_csv(path, index=False)
    return domeopt.Notebook(folder).numbers("11_league", runs_file=str(path))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return domeopt.Notebook(tmp_path_factory.mktemp("stored")).numbers("11_league")


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """The stored league, with entrants whose outcomes are known beforehand."""
    runs = domeopt.league()
    shade = runs[runs["entrant"] == "SHADE"].assign(yours=True, scale="own")
    papers = runs[runs["entrant"].str.startswith("The paper's")]
    gap = shade["gap"]
    added = [
        shade.assign(entrant="copy"),
        papers.assign(entrant="papers", ranked=True, yours=True, scale="own"),
        shade.assign(entrant="perfect", gap=0.0),
        shade.assign(entrant="polished", gap=gap.mask(gap < 0.01, 0)),
        shade.assign(entrant="lost", gap=np.inf, feasible=False),
    ]
    return numbers(tmp_path_factory.mktemp("league"), pd.concat([runs, *added]))


def test_an_entrant_at_the_optimum_is_found_and_a_copy_of_shade_is_not(planted):
    outcomes, chances = (planted["usual"].xs(x, axis=1, level=1) for x in ("outcome", "chance"))
    assert set(outcomes.loc["perfect"]) == set(planted["power"][:, "outcome"]) == {"ahead"}
    assert set(outcomes.loc["copy"]) == {"unclear"} and set(chances.loc["copy"]) == {0.5}
    assert set(outcomes.loc["lost"]) == {"behind"} and set(chances.loc["lost"]) == {0}
    matches = planted["matches"]
    assert set(matches.loc["copy"]) == {"..."} and set(matches.loc["lost"]) == {"LLL"}
    assert matches.loc["perfect", "dome1410"] == "WWW"


def test_a_lead_in_the_last_digits_is_said_to_depend_on_the_precision(planted):
    sentence = "polished is ahead at 0.0001%, and unclear at 0.01% and 0.1%."
    assert sentence in planted["conclusions"]["league"]
    assert "lost is behind at all three precisions." in planted["conclusions"]["league"]  # yours
    assert set(planted["matches"].loc["polished"]) == {"W..", "..."}
    reliability = planted["reliability"]
    assert reliability.loc["polished"].equals(reliability.loc["SHADE"])
    assert reliability.loc[["perfect", "lost"]].to_numpy().tolist() == [[180, 180], [0, 0]]


def test_the_manual_gives_the_stored_outcomes_and_counts(stored):
    manual = (disk.HOME / "docs" / "league.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (.*) \| (usual|doubled) \|(.*)\|$", manual)
    assert len(rows) == 2 * (1 + len(stored["checked"])) and stored["close"] == stored["checked"]
    for words, setting, cells in rows:
        name = words.replace(" on log-areas", ", log").removesuffix(" on areas")
        is_doubled = setting == "doubled"
        table = stored["overall"]["ε2 doubled"] if is_doubled else stored["usual"]
        outcomes = [] if name == "SHADE" else list(table.loc[name][:, "outcome"])
        counts = stored["reliability"].loc[name].to_numpy(int).reshape(2, 2)[int(is_doubled)]
        assert cells.replace("|", " ").split() == [*outcomes, *map(str, counts)]

    for table in stored["overall"].values():
        assert set(table.loc[stored["PAPERS"]][:, "outcome"]) == {"ahead"}
    failed = stored["runs"].query("ranked and not feasible")
    assert set(failed["scale"]) == {"log-areas"}
    bullets = " ".join(re.findall(r"(?ms)^- \*\*.*?(?=\n\n)", manual))
    numbers_said = set(re.findall(r"\b\d+\b", bullets))
    slowest = stored["gradient"][stored["GRADIENT"]].max()
    assert {f"{x:.0f}" for x in (stored["is_behind"].sum(), len(failed), slowest)} <= numbers_said


def test_the_matches_on_the_domes_are_rank_sum_tests_corrected_together(stored):
    duels, runs = stored["duels"], {"usual": domeopt.league(), "doubled": stored["doubled"]}
    assert len(duels) == (20 + 4) * 3

    def weights(penalty, name, dome):  # the proofs do not resolve a smaller gap
        own = runs[penalty].query("entrant == @name and problem == @dome")
        return np.maximum(own["weight"], own["optimum"] * (1 + 1e-6))

    plain = []
    for name, penalty, dome in duels.index:
        sides = weights(penalty, name, dome), weights("usual", stored["PAPERS"], dome)
        plain.append(stats.mannwhitneyu(*sides).pvalue)
    steps = np.sort(plain) * np.arange(len(plain), 0, -1)  # Holm (1979)
    expected = np.minimum(1, np.maximum.accumulate(steps))
    assert duels["p at 0.0001%"].to_numpy()[np.argsort(plain)] == pytest.approx(expected)


def test_a_copy_of_the_papers_shade_wins_no_dome_and_a_better_entrant_leads(planted):
    signs = planted["duels"][["0.0001%", "0.01%"]]
    assert set(signs.loc["papers"].stack()) == {"."} and set(signs.loc["lost"].stack()) == {"L"}
    assert planted["headlines"]["league-domes"].startswith("On the paper's three domes, perfect is")
    assert "league-domes-terms" not in planted["headlines"]  # we did not tune it


def test_the_headlines_follow_the_runs(tmp_path):
    runs = domeopt.league()
    is_papers = runs["entrant"].str.startswith("The paper's")
    runs.loc[is_papers & (runs["problem"] != "dome600"), "gap"] = 0.0
    runs.loc[runs["algorithm"] == "Jaya", "gap"] = runs["gap"].clip(upper=0.02)
    said = numbers(tmp_path, runs)["headlines"]
    assert said["league-domes"].startswith("On 1 of the three domes, CMA-ES on the logarithms")
    assert said["league-domes"].endswith("against 0.021, 0.000 and 0.000%.")
    assert "beats 7 of 9 other algorithms" in said["league-overall"]


def test_the_manual_gives_the_stored_matches_on_the_domes(stored):
    manual = (disk.HOME / "docs" / "league.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| CMA-ES on ([\w-]+)(, ε2 doubled)? \| (\d.*)\|$", manual)
    assert len(rows) == 4
    words = {"W": "lighter", "L": "heavier", ".": "unclear"}
    for scale, doubled, cells in rows:
        name = "CMA-ES" if scale == "areas" else "CMA-ES, log"
        found = stored["duels"].loc[name, "doubled" if doubled else "usual"].loc[stored["domes"]]
        expected = found["median"].map("{:.3f}, ".format) + found["0.0001%"].map(words)
        assert [cell.strip() for cell in cells.split("|")] == list(expected)
    papers = stored["medians"].loc[stored["PAPERS"], stored["domes"]].map("{:.3f}".format)
    assert f"| The paper's SHADE | {' | '.join(papers)} |" in manual


def test_on_one_problem_the_contest_is_the_rank_sum_test(planted):
    own, opponent = np.random.default_rng(1).integers(5, size=(2, 1, 20))  # with many ties
    expected = stats.mannwhitneyu(opponent[0], own[0], use_continuity=False)
    found = planted["contest"](own, opponent)
    assert [400 * found["chance"], found["p"]] == pytest.approx(list(expected))


def test_the_test_holds_its_level(planted):
    samples = np.random.default_rng(2).lognormal(size=(1000, 2, 9, 20)).clip(min=1)
    found = np.mean([planted["contest"](*pair)["p"] < 0.05 for pair in samples])
    assert 0.03 < found < 0.07


@pytest.mark.parametrize("shift", [0, 1, 2.5])
def test_the_interval_covers_the_true_chance(planted, shift):
    samples = np.random.default_rng(3).normal(size=(500, 2, 9, 20))
    found = pd.DataFrame([planted["contest"](own, opponent + shift) for own, opponent in samples])
    true = stats.norm.cdf(shift / np.sqrt(2))
    assert 0.92 < np.mean(abs(found["chance"] - true) <= found["margin"]) < 0.98


def test_the_doubled_runs_meet_each_other_and_a_changed_outcome_is_named(tmp_path):
    runs = domeopt.league(problems="dome1410")
    doubled = runs[runs["entrant"].isin(["SHADE", "Jaya", "Rao-1"])]
    doubled = doubled.assign(gap=doubled["entrant"].map({"SHADE": 0.5, "Jaya": 0.4, "Rao-1": 2}))
    doubled.to_csv(tmp_path / "league-doubled.csv", index=False)
    found = numbers(tmp_path, runs)
    said = found["conclusions"]["league-penalty"]
    assert "Jaya on areas is then ahead at all three" in said and "Rao-1" not in said
    within = found["reliability"]["Within 1%, ε2 doubled"].dropna()
    assert within.to_dict() == {"SHADE": 20, "Jaya": 20, "Rao-1": 0}


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_league_has_no_doubled_penalty_and_two_runs_show_nothing(tmp_path, version):
    sample = Path(__file__).parents[1] / "formats" / f"league-{version}.json.gz"
    disk.write(tmp_path / "data" / FILE, sample.read_bytes())
    found = numbers(tmp_path, domeopt.league(stored=tmp_path))
    assert "league-penalty" not in found["conclusions"]
    assert set(found["power"][:, "outcome"]) == {"unclear"}
    plt.close(found["summary_figure"]())
