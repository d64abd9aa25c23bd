"""The order and the words of the report that the notebooks' stored outputs give."""

import html
import re

import nbformat
import pytest

from domeopt.commands.contents import Contents
from domeopt.commands.report import report
from domeopt.readers import disk


@pytest.fixture(scope="module")
def notebooks():
    return {path.stem: nbformat.read(path, 4) for path in disk.NOTEBOOKS.glob("*.ipynb")}


def test_the_answer_and_its_exceptions_come_before_the_figure(notebooks):
    opening = html.unescape(report(notebooks).partition("<img")[0])
    findings = Contents(notebooks).findings["04_scorecard"]
    assert opening.index(findings["answer"]) < opening.index(findings["exceptions"])


def test_the_reader_meets_no_word_that_only_the_notebooks_explain(notebooks):
    text = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", report(notebooks))
    assert re.findall(r"(?i)\b(?:IHGO|entrants?|log-areas|nan)\b", text) == []
