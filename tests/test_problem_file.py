from pathlib import Path

import pytest
from trusses import toml

import domeopt
from domeopt.files import disk

TEN_BAR = (disk.DATA / "problems" / "ten-bar.toml").read_text()
CONTENT = domeopt.load("ten-bar").definition.content
PAIRS = [member[:2] for member in CONTENT["members"]]


def load(tmp_path, text):
    (tmp_path / "truss.toml").write_text(text)
    return domeopt.load(tmp_path / "truss.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("density", "densty", "unknown key 'densty'; did you mean 'density'"),
        ("density = 2770", "", "the key 'density' is missing"),
        ("density = 2770", "density = nan", "density: nan is not a finite number"),
        ("density = 2770", "density = -1", "density: must be positive"),
        ("density = 2770", 'density = "2770"', "density: '2770' is not a finite number"),
        ("density = 2770", "density = ", "not valid TOML: Invalid value (at line 4"),
        ("[18.288, 0]", "[18.288, nan]", "nodes, entry 2: nan is not a finite number"),
        ("[18.288, 0]", "[18.288, 0, 0]", "nodes, entry 2: 3 coordinates, but node 1 has 2"),
        ("[1, 4]]", "[1, 7]]", "members, entry 10: there is no node 7"),
        ("[1, 4]]", "[0, 4]]", "members, entry 10: there is no node 0"),
        ("[1, 4]]", "[4, 4]]", "members, entry 10: zero-length member"),
        ("[18.288, 0]", "[18.288, 9.144]", "members, entry 6: zero-length member: nodes 1 and 2"),
        ("[1, 4]]", "[5, 3]]", "entry 10: duplicate member: it joins the same nodes as member 1"),
        (", [2, 3], [1, 4]]", "]", "mechanism: nodes 1, 2 can move in y"),
        ("[0, 0]]", "[0, 0], [5, 5]]", "mechanism: node 7 can move"),
        ("[5, 6]", "[5]", "mechanism"),
        ("[5, 6]", "[]", "supports: no supports"),
        ("[5, 6]", '{ 5 = "xz" }', "supports: node 5: 'xz' is not a choice of 'xy'"),
        ("[0.645, 50]", "[50, 0.645]", "area_bounds: reversed bounds"),
        ("mode = 3", "mode = 9", "limits: there is no mode 9; the model has 8"),
        ("min = 20", "mn = 20", "limits, entry 3: unknown key 'mn'"),
        ("min = 20", "min = 20, max = 19", "limits: reversed limits"),
        ("min = 20", "max = 6", "min 7 on mode 1 must be below max 6 on mode 3"),
        ("min = 20", "min = 20, max = 20", "give an equality as a narrow band"),
        ("1 = 454", "9 = 454", "added_mass: there is no node 9"),
        ("1 = 454", "1 = -4", "added_mass: node 1: a mass cannot be negative"),
        ("density", 'mass_matrix = "lump"\ndensity', "did you mean 'lumped'"),
        ("density", "sectors = 5000\ndensity", "sectors is 5000, past the limit of 1,000"),
    ],
)
def test_bad_files_get_one_line_and_lose_nothing(cli, old, new, message):
    assert old in TEN_BAR
    Path("truss.toml").write_text(TEN_BAR.replace(old, new, 1))
    earlier = disk.write(Path("out/design.csv"), "earlier")
    status, output, errors = cli("optimize", "truss.toml", "--out", "out")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert errors.startswith("domeopt: truss.toml: ") and message in errors
    assert earlier.read_text() == "earlier"


def test_a_member_that_repeats_another_in_the_next_sector():
    problem = domeopt.load("dome600")
    members = [*problem.definition.content["members"], [10, 11, 26]]
    with pytest.raises(
        domeopt.InputError, match=r"entry 26: duplicate.*member 1, once the sectors"
    ):
        problem.replace(members=members)


def test_size_limits(tmp_path):
    with pytest.raises(domeopt.InputError, match="60,000 in all, past the limit of 50,000"):
        domeopt.load("dome600").replace(sectors=1000, nodes=[[i, 0, 0] for i in range(60)])
    with pytest.raises(domeopt.InputError, match="limit of 20 MB"):
        load(tmp_path, "#" * (disk.MAX_BYTES + 1))


def test_groups_masses_and_supports(tmp_path):
    groups = [[7], [2], [7], ["Post"], ["post"], [], [2], [2], [2], [2]]
    table = CONTENT | {
        "members": [pair + group for pair, group in zip(PAIRS, groups, strict=True)],
        "added_mass": {"1": 400, "01": 54},
        "supports": {5: "YX", 6: "x"},
    }
    problem = load(tmp_path, toml(table))
    assert problem.labels == ["2", "7", "Post", "4 (1-2)"]
    assert problem.truss.group.tolist() == [1, 0, 1, 2, 2, 3, 0, 0, 0, 0]
    assert problem.truss.added_mass.tolist() == [454, 0, 0, 0, 0, 0]
    assert problem.freedoms == 9


def csv(rows, header="", mark=",", numbered=False):
    lines = [mark.join(map(str, [i] * numbered + list(row))) for i, row in enumerate(rows, 1)]
    return "\n".join([header] * bool(header) + lines) + "\n"


def with_files(tmp_path, nodes, members, encoding="utf-8"):
    (tmp_path / "n.csv").write_bytes(nodes.encode(encoding))
    (tmp_path / "m.csv").write_bytes(members.encode(encoding))
    return load(tmp_path, toml(CONTENT | {"nodes": "n.csv", "members": "m.csv"}))


NODES = CONTENT["nodes"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("nodes", "members"),
    [
        (csv(NODES), csv(PAIRS)),
        (csv(NODES, "X (m),Y (m)"), csv(PAIRS, "Node 1,Node 2")),
        (csv(NODES, "Node;x;y", ";", True).replace(".", ","), csv(PAIRS, "ID;I;J", ";", True)),
        (
            "Träger, 10 bars\n\n" + csv(NODES, "x\ty", "\t"),
            "Table 2\n" + csv(PAIRS).replace("\n", "\r\n\r\n"),
        ),
        (csv([p[::-1] for p in NODES], "y x", " "), csv(PAIRS, mark=" ")),
        (
            csv([[6 - i, *p] for i, p in enumerate(NODES[::-1])], "node,x,y"),
            csv(CONTENT["members"]),
        ),
    ],
)
def test_node_and_member_files_as_people_save_them(tmp_path, nodes, members, encoding):
    assert with_files(tmp_path, nodes, members, encoding).definition.content == CONTENT


@pytest.mark.parametrize(
    ("nodes", "members", "message"),
    [
        (csv(NODES, numbered=True), csv(PAIRS), "n.csv: column 1 counts 1, 2, 3.*add a header"),
        (csv(NODES, "x (mm),y (mm)"), csv(PAIRS), "n.csv: line 1, column 1: .* in m, not mm"),
        (csv(NODES).replace("9.144,0.0", "9.144,o"), csv(PAIRS), "n.csv: line 4, column 2: 'o'"),
        (
            csv(NODES),
            csv(PAIRS, "from,to").replace("1,4", "1,9"),
            "m.csv: line 11: there is no node 9",
        ),
        (
            csv(NODES),
            csv(CONTENT["members"], "from,to,grp"),
            "m.csv: column 3: unknown heading 'grp'",
        ),
        (csv(NODES), csv(PAIRS).replace("1,4", "l,4"), "m.csv: line 10, column 1: 'l'"),
        ("", csv(PAIRS), "n.csv: the file is empty"),
    ],
)
def test_bad_node_and_member_files(tmp_path, nodes, members, message):
    with pytest.raises(domeopt.InputError, match=message):
        with_files(tmp_path, nodes, members)
