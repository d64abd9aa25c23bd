"""What the verifier says: which truss it is about, and no more than it has proved."""

import ast
import copy
import gzip
import json
import os
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from test_verifier import AREA, BAR, HERTZ, WEIGHT, limited, tight
from trusses import STEEL, build

import domeopt
from domeopt.commands.summaries import NOT_TO_BUILD
from domeopt.proof import certificate, storage, verify

TOWER = storage.SHIPPED / "tower72-consistent.json.gz"
SOFTER_TOWER = storage.SHIPPED / "tower72-e-6-89e10-pa-consistent.json.gz"


def test_a_design_below_its_own_bound_is_rejected(monkeypatch):
    """Near a mechanism the floating-point frequencies can be this wrong."""
    monkeypatch.setattr(verify, "require_clearance", lambda *_: None)
    document = tight(limited(BAR, min=HERTZ))
    assert verify.verify(document | {"areas": [AREA], "weight": WEIGHT}, count=False).weight
    with pytest.raises(verify.Rejected, match=r"not feasible: its 7.2001 kg .* of 7.9999 kg"):
        verify.verify(document | {"areas": [0.9 * AREA], "weight": 0.9 * WEIGHT}, count=False)


def test_certify_leaves_out_a_design_below_its_bound(monkeypatch):
    def misled(*arguments):
        record, cases = find_and_bound(*arguments)
        return record, [case | {"bound": 1.01 * record.lightest} for case in cases]

    find_and_bound = certificate._find_and_bound
    monkeypatch.setattr(certificate, "_find_and_bound", misled)
    with pytest.warns(UserWarning, match="below the proven bound"):
        proof = domeopt.certify(domeopt.load("crowned-dome"))
    assert (proof.status, proof.areas) == ("undecided", None)


def run_alone(path, **environment):
    command = [sys.executable, verify.__file__, path]
    return subprocess.run(command, capture_output=True, env=os.environ | environment)


@pytest.mark.parametrize("key", ["lower_bound", "density", "rows"])
def test_a_repeated_key_is_rejected_at_any_depth(key, cli):
    text = gzip.decompress(TOWER.read_bytes()).decode()
    Path("twice.json").write_text(text.replace(f'"{key}":', f'"{key}":1,"{key}":'), "utf-8")
    status, _, errors = cli("verify", "twice.json")
    assert status == 2 and f"the key '{key}' is repeated" in errors
    assert run_alone("twice.json").stderr.startswith(f"REJECTED: the key '{key}'".encode())


def test_the_truss_is_described_by_what_was_verified(cli):
    storage.write(Path("tower72.json"), storage.read(SOFTER_TOWER) | {"name": "tower72"})
    status, output, _ = cli("verify", "tower72.json")
    assert status == 0 and "tower72 with another modulus" in output
    assert "another modulus" in repr(domeopt.Proof.load("tower72.json"))
    for text in output, run_alone("tower72.json").stdout.decode():
        assert "Nodes: 20; bars: 72; variables: 16; mass matrix: consistent" in text
        assert "f1 >= 4.0 Hz, f3 >= 6.0 Hz" in text and "Modulus: 6.89e+10 Pa" in text


def test_a_name_cannot_add_a_line_or_stop_the_printing(cli):
    storage.write(Path("named.json"), storage.read(TOWER) | {"name": "купол\x1b[A\nforged\ud800"})
    alone = run_alone("named.json", PYTHONIOENCODING="cp1252")
    status, output, _ = cli("verify", "named.json")
    assert status == alone.returncode == 0 and "купол" in output
    for text in output, alone.stdout.decode("cp1252"):
        assert "\nforged" not in text and "\x1b" not in text


def test_the_result_still_unpacks_into_five():
    bound, weight, rigorous, doubts, claim = domeopt.Proof.load(TOWER).verify()
    assert bound < weight and rigorous and not doubts and "324.22" in claim


def test_a_mass_matrix_is_checked_without_a_problem(cli):
    assert cli("verify", TOWER, "--mass-matrix", "consistent")[0] == 0
    status, _, errors = cli("verify", TOWER, "--mass-matrix", "lumped")
    assert status == 2 and "for consistent mass, not lumped mass" in errors


def test_a_benchmarks_name_finds_its_shipped_certificate(cli):
    Path("tower72").mkdir()  # as an earlier --out may have left it
    status, output, _ = cli("verify", "tower72")
    assert status == 0 and output.startswith("verified") and str(TOWER) in output
    status, output, _ = cli("verify", "tower72", "--mass-matrix", "lumped")
    assert status == 0 and "tower72 with lumped mass" in output and "324.948 kg" in output

    Path("out").mkdir()
    for arguments, complaint in (
        (["tower27"], "tower72"),
        (["out"], "is a folder"),
        (["bridge37"], "shape variables"),
        (["tower72", "ten-bar"], "another problem"),
        (["crowned-dome", "--mass-matrix", "lumped"], "no certificate is shipped"),
    ):
        status, _, errors = cli("verify", *arguments)
        assert status == 2 and complaint in errors

    Path("dome120").write_bytes(TOWER.read_bytes())  # a file comes before a benchmark
    assert "324.221 kg" in cli("verify", "dome120")[1]


def test_certify_names_its_problem_and_warns_of_a_design_that_is_not_its_own(cli):
    status, output, _ = cli("certify", "crowned-dome", "--mass-matrix", "lumped")
    assert status == 0 and output.startswith("crowned dome with lumped mass: optimal")
    out = Path("results", "crowned-dome-lumped-certified")
    assert NOT_TO_BUILD in output and (out / "design.csv").exists()

    keys = "youngs_modulus = 2e11\ndensity = 8000\narea_bounds = [1, 2]\nadded_mass = 100\n"
    keys += "nodes = [[0, 0], [1, 1], [2, 0]]\nmembers = [[1, 2], [2, 3]]\nsupports = [1, 3]\n"
    Path("hard.toml").write_text(keys + "limits = [{ mode = 1, min = 900 }]", encoding="utf-8")
    with pytest.warns(UserWarning) as warned:
        status, output, _ = cli("certify", "hard.toml", "--out", out)
    assert status == 1 and NOT_TO_BUILD not in output and (out / "design.csv").exists()
    assert any("not of this run: design.csv" in str(x.message) for x in warned)


def places(value, path=()):
    """The path to every value of a table, and to the first of each list."""
    if path:
        yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:1]:
            yield from places(value[key], (*path, key))


@pytest.mark.filterwarnings("ignore:.*too wide")
@pytest.mark.parametrize(
    "junk", [[], [1], {}, "1", None, True, np.nan, -(10**400)], ids=lambda x: repr(x)[:5]
)
def test_a_value_of_the_wrong_kind_is_refused_or_does_no_harm(junk, tmp_path):
    sound = tight(limited(BAR, min=HERTZ * 0.99)) | {"name": "bar", "fixed_shape": {"X": 1.0}}
    sound = json.loads(json.dumps(sound | {"areas": [AREA], "weight": WEIGHT}))
    refused = 0
    for *path, last in places(sound):
        document = place = copy.deepcopy(sound)
        for key in path:
            place = place[key]
        place[last] = junk
        if path[:1] == ["problem"]:
            document["problem_sha256"] = verify.digest(document["problem"])
        storage.write(tmp_path / "junk.json", document)
        refused += 1
        with suppress(domeopt.InputError):
            proof = domeopt.Proof.load(tmp_path / "junk.json")
            refused -= 1
            assert "lower bound" in repr(proof) and "Limits" in str(proof.verify())
            assert proof.lower_bound <= proof.weight == WEIGHT and proof.areas.tolist() == [AREA]
    assert refused > 30


def flagged_product(left, right):
    """As on Apple silicon: the product is right, but raises every floating-point flag."""
    np.array([1, 0, 1e300]) / np.array([0, 0, 1e-300])
    return left @ right


class FlagProducts(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.MatMult):
            return ast.Call(ast.Name("flagged_product", ast.Load()), [node.left, node.right], [])
        return node


@pytest.mark.parametrize("count", [True, False])
def test_false_floating_point_flags_change_nothing(count):
    tree = FlagProducts().visit(ast.parse(Path(verify.__file__).read_text(encoding="utf-8")))
    imitation = {"__name__": "imitation", "flagged_product": flagged_product}
    exec(compile(ast.fix_missing_locations(tree), "imitation", "exec"), imitation)
    with np.errstate(all="raise"), warnings.catch_warnings(action="error"):
        with pytest.raises(FloatingPointError):
            imitation["exact"]([1.0]) @ imitation["exact"]([1.0])
        found = imitation["verify"](storage.read(TOWER), count)
    assert found.rigorous == count and found.optimum(2) == "[324.22, 324.23] kg"


def test_a_true_overflow_is_rejected_without_any_flag():
    huge, ones = verify.exact([1e308, 1e308, -1e308]), verify.exact([1, 1, 1])
    for operation in (
        lambda: huge @ ones,
        lambda: huge + huge,
        lambda: huge * huge,
        lambda: huge.sum_by(np.zeros(3, int), 1),
        lambda: ones / verify.exact([1e-320] * 3),
    ):
        with np.errstate(all="ignore"), pytest.raises(verify.Rejected, match="not finite"):
            operation()


def tent(members, supports, sliver=1e-5):
    """Five sectors listed in full, each with two nodes on the ground that are a sliver apart."""
    angles = 2 * np.pi * np.arange(5) / 5
    rings = [(3, 0, 3), (6, 0, 0), (6, sliver / 6, 0), (6, 0.5, 0)]  # radius, angle, height
    nodes = [
        [r * np.cos(a + turn), r * np.sin(a + turn), z] for r, turn, z in rings for a in angles
    ]
    members = [
        (0, 1, 0),
        (0, 2, 0),
        (0, 3, 0),
        (0, 0, 1),
        (0, 1, 1),
        *members,
    ]  # rings, next sector
    bars = [
        [5 * a + k + 1, 5 * b + (k + ahead) % 5 + 1, group]
        for group, (a, b, ahead) in enumerate(members, 1)
        for k in range(5)
    ]
    held = {str(node): "xyz" for node in range(6, 21)} | supports
    keys = {"nodes": np.array(nodes).tolist(), "members": bars, "supports": held, "added_mass": 100}
    return build(STEEL | keys | {"limits": [{"mode": 1, "min": 20}]})


def test_slivers_between_supports_do_not_weaken_the_bound():
    tidy, slivered = (domeopt.certify(tent(members, {})) for members in ([], [(1, 2, 0)]))
    assert tidy.status == slivered.status == "optimal" and slivered.verify().rigorous
    assert slivered.lower_bound == pytest.approx(tidy.lower_bound, rel=1e-6)


def test_a_sliver_that_can_move_is_named():
    problem = tent([(1, 2, 0)], {str(node): "xy" for node in range(11, 16)})
    with pytest.warns(UserWarning, match=r"from node \d+ to node 1\d is only 0.01 mm long"):
        assert domeopt.certify(problem, max_cases=0).status == "gap"
