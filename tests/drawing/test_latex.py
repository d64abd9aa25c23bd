"""Every table, set by pdflatex on A4 and in elsarticle. The pages go to build/tables/."""

import re
import shutil
import subprocess
import zlib

import numpy as np
import pandas as pd
import pytest

import domeopt
from domeopt.drawing.exhibit import Table
from domeopt.readers import disk

pytestmark = pytest.mark.latex
PAGES = disk.HOME / "build" / "tables"
FAULTS = r"(?m)^(?:! |Overfull|Missing character|LaTeX Warning: Float too large).*"


A4 = r"\documentclass[12pt,a4paper]{article}\usepackage[margin=1in]{geometry}"
CLASSES = {
    "a4": A4,
    "preprint": r"\documentclass[preprint]{elsarticle}",  # the narrowest
    "review": r"\documentclass[review,12pt]{elsarticle}",
    "final": r"\documentclass[final,3p]{elsarticle}",
}
TWO_COLUMNS = {
    "3p-two": r"\documentclass[final,3p,twocolumn]{elsarticle}",
    "5p-two": r"\documentclass[final,5p,twocolumn]{elsarticle}",
}


def compiled(name, preamble, body):
    """The faults in the log."""
    assert shutil.which("pdflatex"), "install texlive-latex-recommended and texlive-publishers"
    text = "\n".join([preamble, r"\begin{document}", *body, r"\end{document}"])
    source = disk.write(PAGES / f"{name}.tex", text)
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", source.name]
    subprocess.run(command, cwd=PAGES, capture_output=True, timeout=300)
    return re.findall(FAULTS, source.with_suffix(".log").read_text("utf-8", errors="replace"))


def typeset(name, tables, page="a4"):
    """Each table is used as its comment says, with no package but its own."""
    packages, body = set(), []
    for title, text in tables.items():
        needs = text.splitlines()[1]
        packages |= set(re.search(r"\\usepackage\{(.*?)\}", needs)[1].split(","))
        disk.write(PAGES / f"{title}.tex", text)
        caption = rf"\texttt{{\detokenize{{{title}}}}}"
        if "out of a float." in needs or ("out of a float there" in needs and page != "a4"):
            pages = rf"\clearpage\noindent{caption}\par\input{{{title}}}"
            body.append(rf"\onecolumn{pages}\twocolumn" if page in TWO_COLUMNS else pages)
        elif page in TWO_COLUMNS:
            body.append(rf"\begin{{table*}}\centering\caption{{{caption}}}\input{{{title}}}")
            body.append(r"\end{table*}\clearpage")
        else:
            body.append(rf"\begin{{table}}[hp]\centering\caption{{{caption}}}\input{{{title}}}")
            body.append(r"\end{table}")
    preamble = rf"{(CLASSES | TWO_COLUMNS)[page]}\usepackage{{{','.join(sorted(packages))}}}"
    return compiled(f"{name}-{page}", preamble, body)


def tex(frame, caption="A caption.", note=""):
    return Table.of("t", caption, frame, note=note).files()["tables/t.tex"]


def printed(name):
    """The letters on the pages. pdfTeX writes them in pieces, in parentheses."""
    pdf = (PAGES / f"{name}.pdf").read_bytes()
    streams = re.findall(rb"(?s)stream\r?\n(.*?)endstream", pdf)
    text = b"".join(zlib.decompress(x) for x in streams).decode("latin-1")
    return "".join(re.findall(r"\((.*?)\)", "".join(re.findall(r"\[(.*?)\]TJ", text))))


@pytest.mark.parametrize("page", CLASSES | TWO_COLUMNS)
def test_every_committed_table_fits(page):
    folder = disk.HOME / "figures" / "tables"
    tables = {path.stem: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.tex"))}
    assert len(tables) >= 27
    assert typeset("all", tables, page) == []


@pytest.mark.parametrize("dome", ["dome600", "dome1180", "dome1410"])
def test_the_tables_of_compare_fit(dome):
    def mine(task, seed):
        task(task.bounds[:, 1] - seed)

    found = domeopt.compare(domeopt.load(dome), mine, runs=2, budget=50, workers=1)
    shown = [x for x in found.exhibits.values() if isinstance(x, Table)]
    tables = {f"trial-{x.name}": x.files()[f"tables/{x.name}.tex"] for x in shown}
    assert len(tables) == 4 and "float" not in tables[f"trial-compare_{dome}_ranks"]
    for page in CLASSES | TWO_COLUMNS:
        assert typeset(dome, tables, page) == [], page
    in_one_of_two = [rf"\begin{{table}}\input{{trial-compare_{dome}_summary}}\end{{table}}"]
    assert compiled("narrow", TWO_COLUMNS["5p-two"] + r"\usepackage{array,booktabs}", in_one_of_two)


@pytest.mark.parametrize("page", ["a4", "preprint"])
def test_tables_of_any_shape_and_text_fit(page):
    rng = np.random.default_rng(0)
    signs = list("WMmw@%&$#_{}~^\\<>|[]*+=?\"'`OQDHGABU019-.,il²≥≤×±εχσΔΩ→∞éü–") + [" "] * 5

    def text(longest):
        return "".join(rng.choice(signs, rng.integers(longest + 1)))

    tables = {}
    for i in range(24):
        rows, columns = rng.choice([1, 8, 45, 130]), rng.choice([1, 4, 13, 30])
        frame = pd.DataFrame(rng.normal(size=(rows, columns)) * 10.0 ** rng.integers(0, 9))
        frame[0] = [text(120) for _ in range(rows)]
        frame.index, frame.columns = [text(40) for _ in frame.index], [text(30) for _ in frame]
        tables[f"random{i}"] = tex(frame, text(200), text(900))
    assert typeset("random", tables, page) == []


def test_the_units_and_the_note_are_printed():
    text = tex(pd.DataFrame([[1.0]]), "Table 6. Weights in kilograms.", "One area is corrected.")
    assert typeset("note", {"noted": text}) == []
    assert "Weightsinkilograms.Oneareaiscorrected." in printed("note-a4")
    assert "Table6" not in printed("note-a4")
    preamble = A4 + r"\usepackage{array,booktabs}\newcommand{\domeoptcaption}[1]{}"
    assert compiled("own-caption", preamble, [r"\input{noted}"]) == []
    assert "corrected" in printed("own-caption") and "kilograms" not in printed("own-caption")


def test_no_sign_in_a_note_stops_a_document():
    """Release 1.1.0 kept notes in comments, where a name could be in any script."""
    signs = [*map(chr, [*range(0x600), *range(0x2000, 0x2300)]), *"گنبد穹顶😀"]
    notes = [" ".join(signs[i : i + 400]) for i in range(0, len(signs), 400)]
    tables = {f"signs{i}": tex(pd.DataFrame([[1.0]]), note=x) for i, x in enumerate(notes)}
    assert typeset("signs", tables) == []


@pytest.mark.parametrize(
    "use",
    [
        r"\begin{table}\centering\caption{Mine}\input{earlier}\end{table}",
        r"\begin{table}\caption{Mine}\resizebox{0.9\textwidth}{!}{\input{earlier}}\end{table}",
        r"\input{earlier}\input{earlier}",
    ],
)
@pytest.mark.parametrize("shape", [(5, 9), (45, 9), (62, 5)])
def test_a_document_for_release_1_1_still_compiles(shape, use):
    """There each of these tables was one panel, for a float on A4, and needed no longtable."""
    disk.write(PAGES / "earlier.tex", tex(pd.DataFrame(np.full(shape, 12345.0)), note="A note."))
    packages = r"\usepackage{array,booktabs,graphicx}"
    faults = compiled("earlier-a4", A4 + packages, [use])
    assert [x for x in faults if "resizebox" not in use or x.startswith("!")] == []
    faults = compiled("earlier-preprint", CLASSES["preprint"] + packages, [use])
    assert [x for x in faults if x.startswith("!")] == []


def test_a_table_that_does_not_fit_is_noticed():
    text = tex(pd.DataFrame(np.full((60, 8), 12345.0)))
    assert typeset("control", {"fits": text}) == []
    for faulty, complaint in [
        (text.replace(r"\tabcolsep}{3pt}", r"\tabcolsep}{30pt}"), "Overfull"),
        (text.replace("{8}{9}", "{8}{20}"), "Float too large"),
        (text.replace("array,booktabs", "array"), "Undefined control sequence"),
    ]:
        assert complaint in "".join(typeset("control", {"faulty": faulty}))
