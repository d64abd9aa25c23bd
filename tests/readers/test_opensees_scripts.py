"""OpenSees scripts: their units, their variables and their loops."""

import math
import re
import warnings

import numpy as np
import pytest
from processes import require_opensees

import domeopt
from domeopt.drawing.exports import opensees_script
from domeopt.readers.geometry_tables import read_members, read_nodes

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*areas and options are not used")

# Two bars at 45 degrees, of 10 cm2 and 200 GPa, carry 2000 kg and a third of their own mass.
BAR = math.sqrt(8)
HERTZ = math.sqrt(2e11 * 1e-3 / BAR / (2000 + 2 * 7850 * 1e-3 * BAR / 3)) / (2 * math.pi)
KIP, INCH = 4448.2216152605, 0.0254


def tcl(length=1.0, mass=1.0, stress=1.0):
    """That truss, in units of these sizes in SI."""
    return (
        "model basic -ndm 2 -ndf 2\n"
        f"node 1 0 0\nnode 2 {4 / length} 0\nnode 3 {2 / length} {2 / length}\n"
        f"fix 1 1 1\nfix 2 1 1\nmass 3 {2000 / mass} {2000 / mass}\n"
        f"uniaxialMaterial Elastic 1 {2e11 / stress}\n"
        "element truss 1 1 3 0.001 1\nelement truss 2 2 3 0.001 1\n"
    )


PYTHON = """import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.node(1, 0, 0); ops.node(2, 4, 0)#pins
ops.node(3,
         2, 2)
ops.fix(1, 1, 1)
ops.fix(2, 1, 1)
ops.mass(3, 2000, 2000)
ops.uniaxialMaterial('Elastic', 1, 2*10**11)
ops.element('Truss', 1, 1, 3, 0.001, 1)
ops.element('Truss', 2, 2, 3, 0.001, 1)
"""


@pytest.fixture
def hertz(tmp_path):
    def first_frequency(script, keys=""):
        (tmp_path / "model.txt").write_text(script, encoding="utf-8")
        (tmp_path / "p.toml").write_text(
            'nodes = "model.txt"\nmembers = "model.txt"\ndensity = 7850\n'
            f"area_bounds = [1, 100]\nlimits = [{{ mode = 1, min = 20 }}]\n{keys}",
            encoding="utf-8",
        )
        return domeopt.load(tmp_path / "p.toml").frequencies([10, 10], 1, "full")[0]

    return first_frequency


@pytest.mark.parametrize(
    ("wording", "sizes"),
    [
        ("# Two bars that carry a tank", (1, 1, 1)),
        ("# Units: SI", (1, 1, 1)),
        ("# Units: N, m, kg, s, rad\n# Mass: lumped\n# a load of 10 kN, unit weight", (1, 1, 1)),
        ("# Units: N, m\n# the loads were given in kN", (1, 1, 1)),
        ("# Units: kN, m, s", (1, 1e3, 1e3)),
        ("# UNITS: KN-M", (1, 1e3, 1e3)),
        ("# Units:\n#   kN, m, sec", (1, 1e3, 1e3)),
        ("# All units are in kilonewtons and metres.", (1, 1e3, 1e3)),
        ("# Length: m\n# Force: kN\n# Stress: kN/m²\n# Mass: kN·s²/m", (1, 1e3, 1e3)),
        ("# forces in kN", (1, 1e3, 1e3)),
        ("# mass in t, modulus in kPa", (1, 1e3, 1e3)),
        ('puts "units: kN, m"', (1, 1e3, 1e3)),
        ("set kN 1.0; set meter 1.0; set N [expr $kN/1000]", (1, 1e3, 1e3)),
        ("# units: N, mm, s", (1e-3, 1e3, 1e6)),
        ("# units: kN, mm, ms", (1e-3, 1, 1e9)),
        ("# Units: kgf, cm", (1e-2, 980.665, 98066.5)),
        ("# Units: tonf, m", (1, 9806.65, 9806.65)),
        ("# Units: kip, in, sec", (INCH, KIP / INCH, KIP / INCH**2)),
        ("# Length: in\n# Force: kips", (INCH, KIP / INCH, KIP / INCH**2)),
        ("# units: lb in s", (INCH, KIP / INCH / 1e3, KIP / INCH**2 / 1e3)),
    ],
)
def test_stated_units_are_understood(hertz, wording, sizes):
    assert hertz(f"{wording}\n{tcl(*sizes)}") == pytest.approx(HERTZ, rel=1e-9)


def test_a_docstring_may_state_them(hertz):
    script = PYTHON.replace("2000", "2").replace("**11", "**8")
    assert hertz(f'"""A tank\nfor water.\n\nUnits: kN, m\n"""\n{script}') == pytest.approx(HERTZ)


def test_a_ton_is_known_from_the_force(hertz):
    with pytest.warns(UserWarning, match="line 4, .*'ton' is not understood; t is used"):
        found = hertz("# Length: m\n# Force: kN\n# Stress: kPa\n# Mass: ton\n" + tcl(1, 1e3, 1e3))
    assert found == pytest.approx(HERTZ)


@pytest.mark.parametrize(
    ("wording", "message"),
    [
        ("# Mass: ton", "'ton' is not understood"),
        ("# masses in tons", "'tons' is not understood"),
        ("# Units: imperial", "'imperial' is not understood"),
        ("# Length unit: furlong", "'furlong' is not understood"),
        ("# Units: kg, cm, s", "says cm, but it is not clear if Pa holds"),
        ("# Units: m, kPa", "says kPa, but it is not clear if kg holds"),
        ("# Units: kip, s", "says kip, but it is not clear if kg holds"),
        ("# Units: kN, m\n# Force: kip", "says kN, but .* says kip"),
    ],
)
def test_other_units_are_refused(hertz, wording, message):
    with pytest.raises(domeopt.InputError, match=f"model.txt: line 1.*{message}"):
        hertz(f"{wording}\n{tcl()}")


@pytest.mark.parametrize(
    ("wording", "sizes", "message"),
    [
        ("# Mass: diagonal", (1, 1, 1), "'diagonal' is not understood"),
        ("# coordinates in mm", (1e-3, 1, 1), "says mm, but it is not clear"),
        ("# Units: N, m\n# E in GPa", (1, 1, 1e9), "give Pa; GPa is used"),
    ],
)
def test_doubtful_units_get_a_warning(hertz, wording, sizes, message):
    with pytest.warns(UserWarning, match=message):
        assert hertz(f"{wording}\n{tcl(*sizes)}") == pytest.approx(HERTZ)


@pytest.mark.parametrize(
    ("title", "message"), [("Units: kN, m", "give t; kg is used"), ("Mass: ton", "'ton' is not")]
)
def test_a_table_need_not_be_consistent_but_is_warned(tmp_path, title, message):
    (tmp_path / "n.csv").write_text(f"# {title}\nx,y,mass\n0,0,0\n1,0,2", encoding="utf-8")
    with pytest.warns(UserWarning, match=message):
        assert read_nodes(tmp_path / "n.csv")[0][1].mass == 2


def test_a_title_over_rows_of_nodes_gives_their_unit(tmp_path):
    (tmp_path / "n.txt").write_text("Coordinates in mm\nnode 1 0 0\nnode 2 500 0", encoding="utf-8")
    assert read_nodes(tmp_path / "n.txt")[0][1].point == [0.5, 0]


@pytest.mark.parametrize(
    "markup", ["", 'puts "$a$ & 1 & 2 \\\\"', r'puts "\begin{tabular}"', 'puts "</td> | *a* # 1"']
)
def test_variables_are_no_formula(hertz, markup):
    script = tcl().replace("node 3 2.0 2.0", "node 3 $half ${half}")
    script = script.replace("0.001 1", "$area \\\n  $alloy")
    settings = f"set half 2\nset area 0.001; set alloy 1\n{markup}\n"
    assert hertz(settings + script, "youngs_modulus = 7e10") == pytest.approx(HERTZ)


def test_a_modulus_that_is_not_used_has_a_warning_of_its_own(tmp_path):
    script = "set E [expr 200e9]\n" + tcl().replace("200000000000.0", "$E")
    (tmp_path / "m.tcl").write_text(script, encoding="utf-8")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert read_members(tmp_path / "m.tcl")[0][0].youngs_modulus is None
    assert "material 1 is not Elastic with a plain number" in str(caught[-1].message)


@pytest.mark.parametrize(
    "script",
    [
        tcl() + "foreach value [eigen 2] {\n    puts [expr sqrt($value) / 6.283185]\n}",
        tcl() + 'foreach node {1 2 3} {\nputs "node $node; mass 3"\nprint node 1\n}',
        "if {![file exists out]} {\n file mkdir out\n} else {\n puts 1\n}\n" + tcl(),
        "proc hertz {x} { return [expr sqrt($x) / 6.28] }\n" + tcl(),
        PYTHON + "for node in (1, 2):\n    mass = 3\n\n    print(node, ops.nodeDisp(node, 1))",
        "def hertz(x):\n    return x**0.5 / 6.28\n" + PYTHON,
    ],
)
def test_a_loop_that_builds_nothing_is_passed_over(hertz, script):
    assert hertz(script) == pytest.approx(HERTZ)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (tcl() + "foreach i {1 2} { mass $i 5 5 }", "line 11: .*'foreach'.*'mass' on line 11"),
        (tcl() + "if {$a} {\nputs 1\n} else {\nfix 3 1 0\n}", "line 11: .*'if'.*'fix' on line 14"),
        (tcl() + "while {$a} {incr a; element truss 3 1 2 1 1}", "line 11: .*'while'"),
        (tcl() + "proc more {} {\n  node 4 1 1\n}", "line 11: .*'proc'"),
        (tcl() + "source masses.tcl", "line 11: .*'source'.*delete this line"),
        (PYTHON + "for i in (1, 2):\n    print(i)\n\n    ops.mass(i, 5, 5)", "line 12: .*'for'"),
        (PYTHON + "if a:\n    pass\nelse: ops.fix(3, 1, 0)", "line 12: .*'if'.*'fix' on line 14"),
        (PYTHON + "[ops.mass(i, 5, 5) for i in (1, 2)]", "line 12: cannot follow this 'mass'"),
        (PYTHON.replace("4, 0)", "4, 8 // n)"), "line 3, .*'8 // n' is not a plain number"),
        ("set x 1\nif {$a} {set x 4}\n" + tcl().replace("4.0", "$x"), r"'\$x' is not a number"),
        ("set x 1\nincr x 3\n" + tcl().replace("4.0", "$x"), r"'\$x' is not a number"),
    ],
)
def test_what_only_running_could_build_is_refused(hertz, script, message):
    with pytest.raises(domeopt.InputError, match=message):
        hertz(script)


EXPRESSIONS = ["6e11 / 3", "6e11/3", "6e11 /3", "200 * GPa", "3e11 - 1e11", "2*10+5", "2*10+11"]


@pytest.mark.parametrize("expression", EXPRESSIONS)
@pytest.mark.parametrize(
    ("script", "number", "line"),
    [
        (PYTHON, "2*10**11", 9),
        (PYTHON, "2000)", 8),
        (PYTHON, "1)\nops.fix(2", 6),
        (tcl(), "200000000000.0", 8),
        (tcl(), "2000.0\n", 7),
        (tcl(), "1\nfix 2", 5),
    ],
)
def test_an_expression_is_refused(hertz, script, number, line, expression):
    edited = script.replace(number, expression + number.lstrip("0123456789.*"))
    with pytest.raises(domeopt.InputError, match=f"line {line}, .* is not a plain number"):
        hertz(edited, "youngs_modulus = 2e11")


@pytest.mark.parametrize(
    ("script", "old", "new", "message"),
    [
        (PYTHON, "'Truss'", "'TrussSection'", "line 10, .*'TrussSection' is not a truss element"),
        (PYTHON, "'Truss'", "'Truss2'", "line 10, .*'Truss2' is not a truss element"),
        (PYTHON, "0.001, 1", "1, '-rho', 1", "line 10, .*has a section"),
        (PYTHON, "0.001, 1", "*rest", "line 10, .*lacks its material"),
        (PYTHON, "2*10**11", "2*10^11", "line 9, .*not a plain number"),
        (PYTHON, "2, 2)", "2, y=2)", "line 4: cannot follow this 'node'"),
        (PYTHON, "2, 2)", "2 2)", "line [45]: not valid Python"),
        (PYTHON, "ops.mass", "if heavy\nops.mass", "line 8: not valid Python"),
        (PYTHON, "ops.mass", "heavy and ops.mass", "line 8: cannot follow this 'mass'"),
        (f"{PYTHON}m = 1\nm = 2", "0.001, 1", "0.001, m", "line 10, .*set more than once"),
        (tcl(), "truss", "corotTrussSection", "line 9, .*'corotTrussSection' is not a truss"),
        (tcl(), "0.001 1", "1", "line 9, .*has a section"),
        (tcl(), "200000000000.0", "[expr 6e11 / 3]", r"line 8, .*'\[expr 6e11 / 3\]' is not"),
        (tcl(), "200000000000.0", "2,1e11", "line 8, .*'2,1e11' is not a plain number"),
        (tcl(), "mass 3", "uniaxialMaterial Elastic 1 7e10\nmass 3", "line 9, .*given twice"),
    ],
)
def test_what_is_not_understood_is_refused(hertz, script, old, new, message):
    with pytest.raises(domeopt.InputError, match=f"model.txt: {message}"):
        hertz(script.replace(old, new), "youngs_modulus = 2e11")


@pytest.mark.parametrize(
    "script",
    [
        tcl().replace("0.001", "[expr [lindex $areas 0] * 2]"),
        tcl().replace("0.001", "$area(2)"),
        tcl().replace("0.001 1", "0.001 1.0 -rho [expr 7850 * 0.001]"),
        f"!pip install openseespy\nTwo bars\n{PYTHON}if n % 2:\n    print 'odd'",
        PYTHON.replace(")\n", "); % node 1 is pinned\n").replace("node(1, 0,", "node(1, −0,"),
        "    " + PYTHON.replace("\n", "\n    "),
        PYTHON.replace("(3,\n", "(3,\n" + "\n" * 1000) + "print(\n" + "'x',\n" * 1000 + ")",
        "ops.wipe(); " + "; ".join(PYTHON.replace("#pins", "").replace(",\n", ",").split("\n")[1:]),
    ],
)
def test_the_layout_does_not_matter(hertz, script):
    assert hertz(script, "youngs_modulus = 7e10") == pytest.approx(HERTZ)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("'Truss'", "'corotTruss'"),
        ("2*10**11", "7_000e7, 0.0, 2e11"),
        ("2, 2)", "+1.5, -2.5)"),
        ("2000, 2000", "500, 500, *[]"),
        ("0.001, 1", "max(1e-3, 1 / 2000), 1"),
        ("0.001, 1", "0.001, steel"),
        ("ops.mass(3, 2000, 2000)", "try:\n    ops.mass(3, 90, 90)\nfinally:\n    pass"),
        ("ops.fix(1, 1, 1)", "ops.fix(1, 1, 1); note = '''\nops.fix(3, 1, 0)'''"),
    ],
)
def test_a_script_has_the_frequency_that_opensees_finds(hertz, old, new):
    require_opensees()
    script = "steel = 1\n" + PYTHON.replace(old, new)
    if "steel" in new:
        script = script.replace("'Elastic', 1", "'Elastic', steel")
    script = re.sub(r"(element\(.*)\)", r"\1, '-rho', 7.85, '-cMass', 1)", script)
    # Our exported script knows how to load OpenSees on every system.
    exec(opensees_script(domeopt.load("ten-bar"), np.ones(10)), names := {})
    exec(f"ops.wipe()\n{script}", names)
    [value] = names["ops"].eigen("-fullGenLapack", 1)
    assert hertz(script) == pytest.approx(math.sqrt(value) / (2 * math.pi), rel=1e-9)
