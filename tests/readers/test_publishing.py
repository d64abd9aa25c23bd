"""Putting finished results in place, while another program holds one of the earlier files."""

import errno
import os
from pathlib import Path

import pytest

from domeopt.readers import disk

NAMES = ("a.csv", "b.csv", "c.csv")
on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")


@pytest.fixture
def folders(tmp_path):
    draft = tmp_path / "unfinished" / "fresh"
    for name in NAMES:
        disk.write(draft / name, "earlier")
    disk.publish(draft, tmp_path)
    for name in NAMES:
        disk.write(draft / name, "new")
    return draft, tmp_path


def contents(folder):
    return [(folder / name).read_text("utf-8") for name in NAMES]


@pytest.fixture
def hold(monkeypatch):
    """Opens a file. Where that does not lock it, Windows' answer is imitated."""
    held = []

    def open_file(path):
        held.append(path.open("rb"))
        return held[-1]

    def is_in_use(path):
        return any(file.name == str(path) and not file.closed for file in held)

    if os.name != "nt":
        monkeypatch.setattr(disk, "is_in_use", is_in_use)
    return open_file


def test_an_open_file_is_named_and_the_earlier_results_stay_whole(folders, hold):
    draft, out = folders
    with hold(out / "b.csv"), pytest.raises(OSError, match=r"close .*b\.csv .*are unchanged"):
        disk.publish(draft, out)
    assert contents(out) == ["earlier"] * 3
    disk.publish(draft, out)
    assert contents(out) == ["new"] * 3 and not draft.parent.exists()


def test_an_open_file_that_would_not_change_is_no_obstacle(folders, hold):
    draft, out = folders
    with hold(disk.write(out / "b.csv", "new")):
        disk.publish(draft, out)
    assert contents(out) == ["new"] * 3


def test_a_failure_on_the_way_says_that_the_results_are_mixed(folders):
    draft, out = folders
    (out / "b.csv").unlink()
    (out / "b.csv").mkdir()
    with pytest.raises(OSError, match=r"b\.csv: .*a mix of earlier and new results"):
        disk.publish(draft, out)
    (out / "b.csv").rmdir()
    disk.publish(draft, out)
    assert contents(out) == ["new"] * 3


def held_for(tries, function, name):
    """The function, which Windows refuses this many times for a file that a scanner holds."""
    refusals = iter(range(1, tries + 1))

    def scanned(*paths, **options):
        if Path(paths[-1]).name == name and next(refusals, 0):
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 32
            raise error
        return function(*paths, **options)

    return scanned


def test_a_file_that_is_held_for_a_moment_is_no_obstacle(folders, monkeypatch):
    draft, out = folders
    monkeypatch.setattr(Path, "replace", held_for(3, Path.replace, "b.csv"))
    disk.publish(draft, out)
    monkeypatch.setattr(Path, "replace", held_for(3, Path.replace, "c.csv"))
    disk.write(out / "c.csv", "newer")
    assert contents(out) == ["new", "new", "newer"]


def test_a_draft_that_cannot_be_removed_does_not_fail_finished_work(folders, monkeypatch):
    draft, out = folders
    monkeypatch.setattr(os, "unlink", held_for(99, os.unlink, "b.csv"))
    with pytest.warns(UserWarning, match=r"are complete, but .*fresh could not be removed"):
        disk.publish(draft, out)
    assert contents(out) == ["new"] * 3


@on_windows
def test_any_command_says_which_file_to_close(tmp_path):
    path = disk.write(tmp_path / "design.csv", "earlier")
    with path.open("rb"), pytest.raises(OSError, match=r"open in another program.*design\.csv"):
        disk.write(path, "new")
    assert [x.name for x in tmp_path.iterdir()] == ["design.csv"]


def test_the_lock_of_a_draft_does_not_replace_that_of_the_results(folders):
    draft, out = folders
    with disk.locked(draft), disk.locked(draft):  # asking again does not wait
        pass
    disk.publish(draft, out)
    assert not (out / disk.LOCK).exists()
