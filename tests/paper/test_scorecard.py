"""Notebooks 04 and 15: what they find on the stored runs, and that each kind of check can fail."""

import json
import re
from dataclasses import replace

import matplotlib as mpl
import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import domeopt
from domecore import fem
from domeopt.paper import repetitions
from domeopt.readers import disk, published
from domeopt.runs.protocol import Protocol

STORED = repetitions.read([disk.DATA])


def executed(name, folder, **parameters):
    """A notebook's variables, with its findings by name. It saves no picture."""
    cells = nbformat.read(disk.NOTEBOOKS / f"{name}.ipynb", 4).cells
    first, *others = [cell.source for cell in cells if cell.cell_type == "code"]
    findings, variables = {}, {}
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.setattr(domeopt.Notebook, "figure", lambda *_: mpl.pyplot.close("all"))
        patch.setattr(domeopt.Notebook, "finding", staticmethod(findings.__setitem__))
        exec(first, variables)
        variables |= parameters | {"out": folder}
        for source in others:
            exec(source, variables)
    return variables | {"findings": findings}


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    return executed("04_scorecard", tmp_path_factory.mktemp("scorecard"))


@pytest.fixture(scope="module")
def repeated(tmp_path_factory):
    return executed("15_repetitions", tmp_path_factory.mktemp("repetitions"))


def test_the_answer_comes_first_with_the_differences_of_all_runs(shipped):
    findings = shipped["findings"]
    assert list(findings)[:2] == ["answer", "exceptions"]
    runs = STORED.query("variant == 'paper' and population == memory == 50")
    kg = runs.groupby("dome", sort=False)["weight"].mean() - [6058.02, 37343.26, 10255.52]
    stated = re.findall(r"(\S+) kg", findings["answer"].replace("−", "-"))
    assert findings["answer"].startswith("We largely replicate the paper")
    assert list(map(float, stated)) == kg.round(1).tolist()
    assert "heavier on dome600 and lighter on dome1180" in findings["exceptions"]
    assert "N = 60 is 0.2 kg lighter than N = 50" in findings["exceptions"]


def test_what_differs_keeps_weights_and_counts_apart(shipped):
    path = shipped["notebook"].root / "figures" / "tables" / "differences.csv"
    table = pd.read_csv(path)
    weights = table.filter(like="(kg)")
    assert weights.min(axis=None) > 15 and weights.shape[1] == 3  # no count of designs is as high
    means = table[table["What"].str.startswith("dome600: SHADE's mean")]
    assert means["Computed (kg)"].nunique() == 1 and means["Bound (kg)"].max() == 6058.49
    assert table["What"].str.contains("= 50 is the best").sum() == 2
    assert "misprint" in table.set_index("Where").loc["Table 9", "Remark"]


def test_the_reanalysis_leaves_out_our_input_and_our_runs(shipped):
    rows = shipped["reanalysis"]
    assert not rows["what"].str.contains("members|sector angle|SHADE: |Rank of SHADE").any()
    assert set(shipped["our_input"]["outcome"]) == {"agrees"}
    weights = rows[rows["what"].str.startswith("Designs that weigh")]
    assert (weights["computed"].sum(), weights["published"].sum()) == (27, 30)
    assert set(rows[rows["what"].str.contains("worst match")]["outcome"]) == {"agrees"}
    assert rows[rows["what"].str.contains("= 50")]["computed"].tolist() == [4, 4]
    remarks = rows[rows["what"].str.startswith("f2, f4")]["remark"].tolist()
    assert remarks == ["", "", "fails: f4 of Rao-1 [22] (printed 9.0023, computed 9.0013)"]


def failing_checks(folder):
    with mpl.rc_context():
        notebook = domeopt.Notebook(folder, runs=1)
    borrowed = notebook.numbers("03_results", "problems", "frequencies", "their_ranks")
    checks = notebook.reanalysis(*borrowed.values()).set_index("what")
    return (checks["computed"] - checks["published"]).abs() > checks["tolerance"] * 1.000001


def test_a_slightly_wrong_mass_matrix_fails_the_reanalysis(tmp_path, monkeypatch):
    monkeypatch.setitem(fem.MASS_SHARES, "consistent", (0.333, 1 / 6))
    fails = failing_checks(tmp_path).filter(regex="worst match|Footnote")
    assert fails.tolist() == [True] * 9


def test_a_wrong_printed_number_fails_its_check(tmp_path, monkeypatch):
    monkeypatch.setattr(published, "_claims", dict.fromkeys(published._claims(), "7").copy)
    fails = failing_checks(tmp_path).filter(regex="dome|Lead|Footnote|smaller budget")
    assert fails.tolist() == [True] * 24


def test_the_claims_hold_for_the_papers_own_numbers(shipped):
    """So each has the bound that the paper means."""
    on_rivals = shipped["claims"].query("what.str.contains('every rival')")
    assert len(on_rivals) == 20 and (on_rivals["published"] <= on_rivals["bound"]).all()


def test_a_claim_is_counted_over_the_repetitions(shipped):
    runs = STORED.query("variant == 'paper' and dome == 'dome600' and population == memory == 50")
    beats_cgfa = runs["weight"].to_numpy().reshape(20, 20).mean(axis=1) < 6058.49  # Table 6
    is_fast = [max(passing) <= 13250 for passing in runs["passing"]]
    counts = shipped["claims"].set_index("what")["count"].filter(like="dome600")
    assert counts.filter(like="mean weight is below every rival's best").item() == beats_cgfa.sum()
    assert counts.filter(like="13250").item() == sum(is_fast)


def test_the_sizes_are_counted_for_each_statistic(shipped):
    runs = STORED.query("variant == 'paper' and dome == 'dome600' and population == memory")
    weights = runs.sort_values(["population", "seed"])["weight"].to_numpy().reshape(7, 20, 20)
    lowest = [f(weights, axis=2).argmin(axis=0) for f in (np.min, np.mean, np.max, np.std)]
    counts = [(places == 1).sum() for places in lowest]  # 50 is the second size
    assert (
        "in {}, {}, {} and {} of 20 repetitions, and H".format(*counts)
        in shipped["findings"]["sizes"]
    )


@pytest.mark.parametrize(
    ("kg", "passing", "share", "in_release_1_2"),
    [(9000, np.inf, 0, "does not repeat in our runs"), (1e-3, 100, 1, "repeats")],
)
def test_every_claim_can_go_either_way(tmp_path, monkeypatch, kg, passing, share, in_release_1_2):
    table = STORED.copy()
    is_main = (table["population"] == 50) & (table["memory"] == 50)
    table["weight"] = np.where(is_main, kg, 1) * (1 + table["seed"])
    table["passing"] = [[passing] * len(rivals) for rivals in table["passing"]]
    monkeypatch.setattr(repetitions, "read", lambda _: table)
    with mpl.rc_context():
        claims = domeopt.Notebook(tmp_path).numbers("15_repetitions", "claims")["claims"]
    assert claims["share"].tolist() == [share] * 25
    assert set(claims["outcome"]) == {in_release_1_2}


def test_the_misfit_has_equal_numbers_of_runs_and_tells_the_controls_apart(repeated):
    for runs in repeated["samples"].values():
        assert set(runs.groupby(["study", "repetition"]).size()) == {20}
        assert set(runs.groupby("study").size()) == {100}
    misfits = repeated["misfits"]
    assert len(misfits) == 5 and misfits.notna().all()
    controls = misfits[["JADE", "no adaptation"]]
    assert controls.min() > 3 * max(misfits["our default"], *repeated["by_chance"])

    # The finding blames a collapsed run for the misfit of our plain means. Without it, they fit.
    ours = repeated["samples"]["our default"].query("not (memory == 150 and seed == 88)")
    means = ours.groupby("study")["weight"].mean().to_frame()
    without = repeated["misfit"](repeated["distances"](means, repeated["published"])).item()
    assert without < 3 and repeated["of_plain_means"]["our default"] > 20

    runs = STORED.query("variant == 'JADE' and dome == 'dome600' and population == 50")
    typical = np.median(runs["weight"].to_numpy().reshape(5, 20).mean(axis=1))
    z = repeated["z"]["JADE"]
    assert z["dome600"] == pytest.approx((typical - 6058.02) / (0.39 / 20**0.5))  # Table 6
    assert repeated["typical"].loc["H = 1000", "JADE"] == pytest.approx(typical)


def test_every_run_far_above_the_optimum_is_shown_as_collapsed(repeated):
    far = STORED.query("dome == 'dome600' and start == '' and weight > 6200")
    assert {"paper", "cited code"} <= set(far["variant"])
    assert far.index.isin(repeated["collapsed"].index).all()


def test_a_folder_with_the_repetitions_of_release_1_2_is_shown_as_it_is(tmp_path):
    added = ["cited code", "JADE", "no adaptation", "larger archive"]
    earlier = STORED[~STORED["variant"].isin(added)]
    repetitions.save(earlier, Protocol(20, 20_000, 0), tmp_path / "data")
    for name in ("04_scorecard", "15_repetitions"):
        assert "no runs of the cited code" in executed(name, tmp_path)["findings"]["fit"]


def test_an_infeasible_run_is_not_dropped(tmp_path, monkeypatch):
    def one_fails(notebook, runs):
        first, *others = stored(notebook, runs)
        return [replace(first, history=first.history + np.inf, feasible=False), *others]

    stored = domeopt.Notebook.results
    monkeypatch.setattr(domeopt.Notebook, "results", one_fails)
    variables = executed("04_scorecard", tmp_path, runs=3)
    assert set(variables["means"]["Outcome"]) == {"not tested"}
    assert "replication, and some found no feasible design" in variables["findings"]["answer"]


def test_the_test_of_the_means_is_scipys(shipped, repeated):
    means, columns = (
        repeated["all_means"],
        [shipped["MEAN"], shipped["DEVIATION"], "Number of runs"],
    )
    tables = repeated["together"].loc[means.index], shipped["theirs"]
    sides = [table[column].to_numpy() for table in tables for column in columns]
    p = stats.ttest_ind_from_stats(*sides, equal_var=False).pvalue
    assert len(p) == 17 and means["p"].tolist() == pytest.approx(list(p))
    assert means["p (Holm)"].min() == pytest.approx(17 * min(p))
    assert (means["95% interval from"] * means["to"] > 0).tolist() == list(p < 0.05)

    of_our_tables = repeated["welch"](shipped["theirs"], shipped["ours"])
    assert shipped["means"]["p (Holm)"].tolist() == pytest.approx(list(of_our_tables["p (Holm)"]))


def test_the_same_two_means_differ_in_our_tables_and_in_the_repetitions(shipped, repeated):
    for means in shipped["means"], repeated["all_means"]:
        outcomes = means["Outcome"][means["Outcome"] != "no difference detected"]
        assert outcomes.to_dict() == {"dome600": "ours is heavier", "dome1180": "ours is lighter"}


@pytest.mark.parametrize(
    ("share", "outcome"),
    [(0.002, "ours is heavier"), (-0.002, "ours is lighter"), (0, "no difference detected")],
)
def test_a_mean_that_is_off_by_a_fifth_of_a_percent_is_detected(shipped, repeated, share, outcome):
    theirs, ours, mean = shipped["theirs"], shipped["ours"].copy(), shipped["MEAN"]
    ours[mean] = theirs[mean] * (1 + share)
    assert set(repeated["welch"](theirs, ours)["Outcome"]) == {outcome}


def test_each_study_of_the_repetitions_has_its_own_sizes(repeated):
    found = repeated["repeated"].groupby("study")[["population", "memory"]].agg(set)
    assert len(found) == 17 and set(repeated["together"]["Number of runs"]) == {400}
    sizes = found.loc[["dome600", "N = 40", "H = 40", "N = 100"]].to_numpy().tolist()
    assert sizes == [[{50}, {50}], [{40}, {40}], [{50}, {40}], [{100}, {100}]]


def test_a_descent_that_is_called_trapped_has_no_lighter_design_near_it(repeated):
    seed = repeated["descents"].query("trapped and start == 'areas'")["seed"].iloc[0]
    study = repetitions.Study("dome600", repetitions.ONE_DESCENT, start="areas")
    [end] = repetitions.run_study(study, range(seed, seed + 1), 20_000, workers=1)
    problem = domeopt.load("dome600")
    box = np.column_stack([0.99 * end.areas, 1.01 * end.areas]).clip(*problem.bounds)
    near = domeopt.shade(
        lambda x: problem.weight(x) * (1 + problem.violation(x)) ** 9, box, budget=10_000
    )
    assert near.value == pytest.approx(end.weight, rel=1e-4) and end.weight > 1.2 * 6057


@pytest.fixture
def borrow(tmp_path, monkeypatch):
    """Gives the numbers of a notebook that has one tagged cell."""
    monkeypatch.chdir(tmp_path)

    def borrow(source, *variables, **parameters):
        tagged = {"parameters": "population = 50\nruns = 20", "numbers": source}
        cells = [{"metadata": {"tags": [tag]}, "source": text} for tag, text in tagged.items()]
        disk.write(tmp_path / "mine.ipynb", json.dumps({"cells": cells}))
        with mpl.rc_context():
            return domeopt.Notebook(tmp_path).numbers("mine", *variables, **parameters)

    return borrow


@pytest.mark.parametrize(
    "source",
    [
        "%matplotlib inline\nx = population % 43",
        "for x in [7]:\n    %config InlineBackend.figure_format = 'svg'",
        "!echo hello\nlisting = !ls\nx = 7\nx?",
        "%%time\n%matplotlib inline\nx = population - 43",
        "%%capture\nx = 7",
        "%time x = [population - 43 for _ in 'a'][0]",
        "x = %time population - 43",
        "x = 7 if '''\n%d\n''' == '\\n%d\\n' else 0",
    ],
)
def test_a_tagged_cell_may_use_ipythons_syntax(borrow, source):
    assert borrow(source)["x"] == 7


def test_numbers_refuses_a_parameter_that_would_have_no_effect(borrow):
    assert borrow("x = population", population=20, runs=20)["x"] == 20
    with pytest.raises(domeopt.InputError, match="'populaton'; did you mean 'population'"):
        borrow("", populaton=20)
    with pytest.raises(domeopt.InputError, match=r"give runs to Notebook\(\)"):
        borrow("", runs=5)


def test_numbers_gives_only_what_is_named_and_names_what_is_missing(borrow):
    assert borrow("x, y = 1, 2", "y") == {"y": 2}
    with pytest.raises(domeopt.InputError, match=r"^mine.ipynb: .* variable 'z'"):
        borrow("x = 1", "z")
    with pytest.raises(KeyError):  # as programs of earlier releases expect
        borrow("x = 1")["z"]
