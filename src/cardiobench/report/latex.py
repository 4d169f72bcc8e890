"""Sets a table in LaTeX so that it fits a page. It needs the booktabs package and no other.

Text columns wrap. A table that is still too wide or too long is set in parts, and each part
repeats the headings and the columns that name a row.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product

from cardiobench.report.table import Table

# The narrowest text block of the standard classes at 10, 11 and 12 pt, in ems of each size.
LINE_WIDTH_EM = {"small": 35.5, "footnotesize": 38.8}
# At 12 pt, where the fewest lines fit: a page's height less the headings, and a line's height.
PAGE_HEIGHT_PT = 470
LINE_HEIGHT_PT = {"caption": 14.5, "small": 13.6, "footnotesize": 12}
CAPTION_CHARACTERS_PER_LINE = 65
COLUMN_PADDING_EM = 0.4
MIN_WRAPPED_WIDTH_EM = 8
# Upper bounds of the widths in Computer Modern. Any other character counts as 1.03 em.
_CHARACTER_WIDTH_EM = {
    character: width
    for characters, width in (
        (".,:;'![]il", 0.28),
        (" ()-fjrtsI", 0.4),
        ("0123456789acegoz/?*–J", 0.52),
        ("bdhknpquvxyS", 0.56),
        ("ABCDEFGHKLNOPQRTUVXYZw±−+=<>&_", 0.79),
        ("m%#", 0.84),
        ("…", 1.34),
    )
    for character in characters
}
_COMMANDS = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"${character}$" for character in "<>|"}
    | {"\\": r"$\backslash$", "~": r"$\sim$", "^": r"\^{}", '"': "''", "`": r"\`{}"}
    | {"±": r"$\pm$", "×": r"$\times$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "µ": r"$\mu$"}
    | {"→": r"$\to$", "≈": r"$\approx$", "†": r"$\dagger$", "·": r"$\cdot$", "²": "$^2$"}
    | {"–": "--", "—": "---", "“": "``", "”": "''", "‘": "`", "’": "'", "…": r"\dots{}"}
    | {
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    }
    | {"Δ": r"$\Delta$", "Σ": r"$\Sigma$", "Ω": r"$\Omega$"}
)
Row = Sequence[str]


def latex(table: Table) -> str:
    """With a caption, each part is a float. Without one, it is a bare `tabular`."""
    size, widths, column_groups = _layout(table)
    parts = [
        f"\\{size}\\setlength{{\\tabcolsep}}{{{COLUMN_PADDING_EM}em}}\n"
        + _tabular(table, rows, {index: widths[index] for index in columns})
        for rows, columns in product(_pages(table, widths, LINE_HEIGHT_PT[size]), column_groups)
    ]
    if table.title:
        title, label = escape(table.title), re.sub(r"[^A-Za-z0-9_-]", _code_point, table.name)
        first = f"\\caption[{{{title}}}]{{{escape(table.caption)}}}\n\\label{{tab:{label}}}"
        captions = [first] + [f"\\caption{{{title} (continued).}}"] * (len(parts) - 1)
        body = "\n".join(
            f"\\begin{{table}}[htbp]\n\\centering\n{caption}\n\\medskip\n{part}\\end{{table}}\n"
            for caption, part in zip(captions, parts, strict=True)
        )
    else:
        body = "\n\\bigskip\n".join(f"\\noindent{{{part}}}\n" for part in parts)
    is_latin = all(ord(character) < 0x180 for character in body)
    engine = "" if is_latin else ", and XeLaTeX or LuaLaTeX with a font that has these letters"
    return f"% Needs \\usepackage{{booktabs}}{engine}.\n{body}"


@cache
def escape(text: str) -> str:
    """Plain text as LaTeX that prints it."""
    text = re.sub(r"(?<![^\s\[(])-(?=\d)", "−", " ".join(text.split()))
    commands = "".join(_COMMANDS.get(letter, letter) for letter in re.sub("-(?=-)", "-\0", text))
    return re.sub(r"(?<=\d) (?=\\%)", r"\\,", commands.replace("\0", "{}"))


def _layout(table: Table) -> tuple[str, list[float], list[list[int]]]:
    """The font size, each column's width in ems, and the columns of each part."""
    everything = list(range(len(table.headings)))
    natural = [_natural_width(table, index) for index in everything]
    wraps = [not is_numeric for is_numeric in table.is_numeric]

    def capped(most: float) -> list[float]:
        return [min(w, most) if wrap else w for w, wrap in zip(natural, wraps, strict=True)]

    if _span(natural, everything) <= LINE_WIDTH_EM["small"]:
        return "small", natural, [everything]
    room = LINE_WIDTH_EM["footnotesize"]
    for most in range(int(room), MIN_WRAPPED_WIDTH_EM - 1, -1):
        if _span(capped(most), everything) <= room:
            return "footnotesize", capped(most), [everything]
    widths = capped(1.5 * MIN_WRAPPED_WIDTH_EM)
    keys = _key_columns(table, widths, 0.65 * room)
    groups = [list(keys)]
    for index in everything[len(keys) :]:
        if _span(widths, [*groups[-1], index]) > room:
            groups.append(list(keys))
        groups[-1].append(index)
    return "footnotesize", widths, groups


def _key_columns(table: Table, widths: Sequence[float], room: float) -> list[int]:
    """The first columns, as many as it takes to tell the rows apart and as fit in `room`."""
    keys = [0]
    while len({tuple(row[: len(keys)]) for row in table.rows}) < len(table.rows):
        if len(keys) == len(widths) or _span(widths, [*keys, len(keys)]) > room:
            break
        keys.append(len(keys))
    return keys


def _pages(table: Table, widths: Sequence[float], line_pt: float) -> Iterator[list[Row]]:
    page: list[Row] = []
    used = LINE_HEIGHT_PT["caption"] * math.ceil(len(table.caption) / CAPTION_CHARACTERS_PER_LINE)
    for row in table.rows:
        is_subheading = table.is_subheading(row)
        lines = 1.5 if is_subheading else max(map(_line_count, row, widths))
        # A subheading is not left alone at the foot of a page.
        if page and used + (lines + is_subheading) * line_pt > PAGE_HEIGHT_PT:
            yield page
            page, used = [], 2 * LINE_HEIGHT_PT["caption"]
        page.append(row)
        used += lines * line_pt
    yield page


def _tabular(table: Table, rows: Sequence[Row], widths: Mapping[int, float]) -> str:
    sides = {index: "r" if table.is_numeric[index] else "l" for index in widths}
    headings = [_heading(table.headings[i], widths[i], sides[i]) for i in widths]
    lines = [f"\\begin{{tabular}}{{{''.join(sides.values())}}}", r"\toprule"]
    lines += [" & ".join(headings) + r" \\", r"\midrule"]
    for place, row in enumerate(rows):
        if table.is_subheading(row):
            space = r"\addlinespace" * (place > 0)
            line = f"{space}\\multicolumn{{{len(widths)}}}{{l}}{{\\emph{{{escape(row[0])}}}}}"
        else:
            line = " & ".join(_cell(row[index], width) for index, width in widths.items())
        lines.append(_guarded(line) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _heading(text: str, width: float, side: str) -> str:
    if _width(text) <= width:
        return _guarded(escape(text))
    return _wrapped(text, width, "b", "raggedleft" if side == "r" else "raggedright")


def _cell(text: str, width: float) -> str:
    return escape(text) if _width(text) <= width else _wrapped(text, width, "t", "raggedright")


def _wrapped(text: str, width: float, anchor: str, alignment: str) -> str:
    def breakable(word: str) -> str:
        if _width(word) <= width:
            return escape(word)
        parts = re.split("(?<=[_/-])", word)
        pieces = [piece for part in parts for piece in ([part] if _width(part) <= width else part)]
        return r"\allowbreak{}".join(map(escape, pieces))

    words = " ".join(map(breakable, text.split()))
    return f"\\parbox[{anchor}]{{{width:.2f}em}}{{\\{alignment}\\strut {words}\\strut}}"


def _guarded(line: str) -> str:
    """After a rule or a line break, `[` or `*` would be read as part of that command."""
    return f"{{}}{line}" if line.startswith(("[", "*")) else line


def _natural_width(table: Table, index: int) -> float:
    """A heading may wrap between its words, into about three lines."""
    heading = table.headings[index]
    return max([_width(heading) / 2.5, *map(_width, [*heading.split(), *table.column(index)])])


def _line_count(text: str, width: float) -> int:
    return 1 if _width(text) <= width else math.ceil(1.2 * _width(text) / width)


def _span(widths: Sequence[float], columns: Sequence[int]) -> float:
    return sum(widths[index] + 2 * COLUMN_PADDING_EM for index in columns)


@cache
def _width(text: str) -> float:
    return sum(_CHARACTER_WIDTH_EM.get(character, 1.03) for character in text)


def _code_point(match: re.Match[str]) -> str:
    return f"{ord(match[0]):x}"
