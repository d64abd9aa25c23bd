"""Take typography, comments, LaTeX, Markdown and HTML off a text, and keep its line numbers.

Only what is known to be markup goes. The rest stays, for a later step to use or to complain of.
"""

import html
import re
import unicodedata
from typing import NamedTuple

from domeopt.readers import numerals

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "\u200b": None, "“": '"', "”": '"'})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER = r"10(?: ?(?:\^|\*\*) ?(?:\(([+-]?\d+)\)|([+-]?\d+))|([+-]\d+))"
_NUMBERS = [
    (rf"(?<=[\d.]) *[×x*·⋅] *{_POWER}", r"e\1\2\3"),
    (r"(?<=[\d.]) *× *10([1-9]\d?)\b", r"e\1"),  # a paste that lowered the exponent
    (rf"(?<!\w)([×x*] ?){_POWER}", r"\g<1>1e\2\3\4"),
    (r"(?<=[(\[])10(-\d)(?= ?[a-z])", r"1e\1"),
    (r"(?<![\w.])10\^([+-]?\d+)", r"1e\1"),
    (r"(?<![\w.])(\d+\.\d*)[dD]([+-]\d+)\b", r"\1e\2"),  # Fortran
    (r"\b(?:np|numpy)\.(?:float|int)\d+\(([^()]*)\)", r"\1"),
]
# Applied in order, to any text.
_INLINE = [
    (r"<sup>(.*?)</sup>", r"^\1"),
    (r"(?i)</?(b|i|u|em|strong|sub|span|mark|t(able|head|body|r))\b[^<>]*>", ""),
    *_NUMBERS,
    (r"(?<![\w*])(\*{1,3}|_{1,2}|`)(?=[^\s*_`])([^\t*`]{1,200}?)(?<=\S)\1(?![\w*])", r"\2"),
    (r"(?<=\d)(\^[a-z*†‡]|\*{1,3}|[†‡])(?= *[\t,;|]| *$| +\d+\.)", ""),  # footnote marks
]
_ARGUMENT = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_LATEX = [
    (rf"\\begin\{{(tabular|longtable|array)[x*]?\}}(\[\w+\])?({_ARGUMENT})*", ""),
    (r"\\(begin|end)\{[\w*]+\}(\[[\w!]+\])?", ""),
    (rf"\\(new|renew|provide)command\*?({_ARGUMENT}|\\\w+)(\[\d\])?{_ARGUMENT}", ""),
    (rf"\\(setlength|fontsize|resizebox|multirow)({_ARGUMENT}|\\\w+){_ARGUMENT}", ""),
    (r"\\(cmidrule|cline|linespread|label|cite\w*|ref|tnote|[vh]space|\w*color|\w*phantom)\*?"
     rf"(\[[^]]*\])?(\(\w+\))?{_ARGUMENT}", ""),
    (r"\\(\w*rule|addlinespace)(\[[^]]*\])?", ""),
    (r"\\(SI|qty)\{([^{}]*)\}", r"\2 "),
    (r"\\(times|cdot)(?![a-z])", "×"),
    (r"\\textsuperscript", "^"),
    (r"\\pm(?![a-z])", "±"),
    (r"\\(rho|omega|square|milli|centi|met(?:re|er))(?![a-z]) ?", r"\1"),
    (r"\\squared", "2"),
    (r"(?<=\d)\\,(?=\d)", ""),
    (r"\\[,;: ]|~", " "),
    (r"\\[a-zA-Z]+\*?|\\[!()]|(?<!\\)[${}]", ""),  # a font or a box goes, and what it holds stays
    (r"\\([%#_${}])", r"\1"),
]  # fmt: skip
_SPAN = re.compile(rf"\\multicolumn\{{(\d\d?)\}}{_ARGUMENT}({_ARGUMENT})")
# One table in two layouts, for a narrow and a wide page, as the package writes it.
_LAYOUTS = re.compile(r"^\\ifdim\\linewidth.*\n((?s:.*?))^\\else\n((?s:.*?))^\\fi$", re.M)
_NOTE = re.compile(rf"\\multicolumn\{{\d+\}}{_ARGUMENT}\{{%$", re.M)  # its text is on the next line
_BARE_ROW = re.compile(r"&[ $]*[\d\\{]")
_RULE = re.compile(r"[\s|+:]*[-=_─━]{3}[-=_─━┼\s|+:]*|\s*\|[-:|\s]*|\s*(```|~~~)\w*\s*")
# Not a column headed `#`, a label `#3` or `#DIV/0!`.
_COMMENT_LINE = re.compile(r"\s*(?:%+|//+|!|#+(?![\d#]| *[,;\t|&]|[A-Z/0]+[!?]|N/A))(.*)")
_COMMENT_MARK = re.compile(r"(?<![\\(\d])%|//|(?<=[\s;,])#(?!\d|[A-Z/0]+[!?]|N/A)|(?<=\s)!")


class Line(NamedTuple):
    number: int
    text: str


def clean(text: str) -> tuple[list[Line], list[Line]]:
    """The lines, with a tab between the cells of a marked-up table; and the comments."""
    text = _LAYOUTS.sub(lambda both: "\n" * (both[1].count("\n") + 2) + both[2], text)
    text = _NOTE.sub("", text)
    lines, comments = [], []
    for number, line in enumerate(_plain_signs(text).split("\n"), 1):
        line, comment = _without_comment(line)
        if comment.strip():
            comments.append(Line(number, _inline(_without_latex(comment)).strip()))
        lines.append(Line(number, line))
    if re.search(r"</t[dh]>", text):
        lines = _rows(lines, r"</tr>", r"</t[dh]>\s*")
        lines = [Line(n, html.unescape(re.sub(r"<t[dh]\b[^<>]*>", "", x))) for n, x in lines]
    elif re.search(r"\\begin\{|&.*\\\\", text) or len(_BARE_ROW.findall(text)) > 1:
        lines = [Line(n, _SPAN.sub(lambda m: "&".join([m[2]] * int(m[1])), x)) for n, x in lines]
        lines = _rows(lines, r"\\\\(?:\[[^]]*\])?|\\tabularnewline", r"(?<!\\)&")
        lines = [Line(n, _without_latex(x, is_latex=True)) for n, x in lines]
    else:
        lines = [Line(n, _without_latex(_without_bars(x))) for n, x in lines]
    lines = [Line(n, _inline(x)) for n, x in lines]
    return [line for line in lines if not _RULE.fullmatch(line.text)], comments


def clean_cell(text: str) -> str:
    return _inline(_without_latex(_plain_signs(text)))


def plain_numbers(code: str) -> str:
    """For a line of a script, which has no markup: `2*10**11` becomes `2e11`."""
    code = _plain_signs(code)
    if re.search(r"\* *10[+-]", code):  # in a script, `2*10+5` is 25
        return code
    for pattern, replacement in _NUMBERS:
        code = re.sub(pattern, replacement, code)
    return code


def _plain_signs(text: str) -> str:
    # A superscript is a power of ten or else a footnote mark; NFKC would make it a further digit.
    text = re.sub(rf"(?<=[×x*·⋅(\[])( ?10)(?=[{_RAISED}])|(10)(?=[⁻⁺])", r"\1\2^", text)
    text = re.sub(rf"(?<=[0-9])[{_RAISED}ᵃᵇᶜᵈ]+", "", text)
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).replace("│", "|")


def _without_comment(line: str) -> tuple[str, str]:
    whole = _COMMENT_LINE.match(line)
    if whole:
        return "", whole[1]
    for mark in _COMMENT_MARK.finditer(line):
        data, comment = line[: mark.start()], line[mark.end() :]
        if data.rstrip().endswith(("\\\\", "];", "[")):
            return data, comment
        # A per cent sign has further cells after it, or no words.
        has_cells = re.match(r" *[,;\t|&)]", comment) or re.search(r"[\t|&] *\d", comment)
        is_wording = re.search(r"[^\W\d]", comment) and not numerals.is_value(comment.strip())
        if re.search(r"\d", data) and data.count('"') % 2 == 0 and is_wording and not has_cells:
            return data.rstrip(), comment
    return line, ""


def _rows(lines: list[Line], row_end: str, cell_end: str) -> list[Line]:
    """One line for each row of a table whose source breaks its lines elsewhere."""
    has_ends = any(re.search(row_end, line.text) for line in lines)
    rows: list[Line] = []
    is_open = False  # the last row has cells, and no end yet
    may_go_on = False  # the last row has no end yet, but it could be a title
    for number, text in lines:
        *closed, rest = re.split(row_end, text.replace("\t", " "))
        for i, piece in enumerate([*closed, rest]):
            if i == 0 and (is_open or (may_go_on and piece.lstrip().startswith("&"))):
                rows[-1] = Line(rows[-1].number, f"{rows[-1].text} {piece}")
            elif piece.strip():
                rows.append(Line(number, piece))
        is_open = has_ends and bool(re.search(cell_end, rest) or (is_open and not closed))
        may_go_on = has_ends and bool(_without_latex(rest).strip() or (may_go_on and not closed))
    return [Line(n, re.sub(cell_end, "\t", x).replace("\\&", "&")) for n, x in rows]


def _without_latex(text: str, is_latex: bool = False) -> str:
    if is_latex or re.search(r"\\|\$.*\$|[_^]\{", text):
        for pattern, replacement in _LATEX:
            text = re.sub(pattern, replacement, text)
    return text


def _without_bars(text: str) -> str:
    """A row of a Markdown table."""
    row = re.fullmatch(r"\s*\|(.*?)\|?\s*", text)
    if not row or _RULE.fullmatch(text):
        return text
    return row[1].replace("\t", " ").replace("|", "\t")


def _inline(text: str) -> str:
    if re.search(r"[^\d\s.,;eE+-]", text):
        for pattern, replacement in _INLINE:
            text = re.sub(pattern, replacement, text)
    return text
