"""The source does not grow. Raising a limit is a decision of its own; see CONTRIBUTING.md."""

import ast

import pytest

from domeopt.readers import disk

FINGERPRINT = ("fingerprint", "helpers", "allowance", "assignments")
# The lines of code that the files under src/ may have, by the patterns of their paths.
LIMITS = {
    "all": (17_200, ["**/*.py"]),
    "the core": (2400, ["domecore/**/*.py"]),
    "the table readers": (2654, ["domeopt/readers/tables/**/*.py"]),
    "the Octave bridge": (625, ["domeopt/referee/octave/**/*.py"]),
    "the fingerprint": (498, [f"domeopt/runs/{name}.py" for name in FINGERPRINT]),
}


def lines_of_code(source):
    """Blank lines, comments and docstrings do not count."""
    nodes = ast.walk(ast.parse(source))
    texts = [x for x in nodes if isinstance(x, ast.Expr) and isinstance(x.value, ast.Constant)]
    prose = {number for text in texts for number in range(text.lineno, text.end_lineno + 1)}
    lines = [x.strip() for n, x in enumerate(source.splitlines(), 1) if n not in prose]
    return sum(bool(line) and not line.startswith("#") for line in lines)


def test_only_code_counts_towards_the_size():
    assert lines_of_code('"""One.\n\nTwo."""\n\n# three\nx = [  # four\n    "five",\n]\n') == 3


@pytest.mark.parametrize("part", LIMITS)
def test_the_source_keeps_its_size(part):
    limit, patterns = LIMITS[part]
    found = [list((disk.HOME / "src").glob(pattern)) for pattern in patterns]
    assert all(found), "a file has moved, and its limit must follow it"
    paths = [path for paths in found for path in paths if not path.name.startswith(".")]
    assert sum(lines_of_code(path.read_text("utf-8")) for path in paths) <= limit
