"""Whatever the author writes is shown, or is an error with its line."""

import io
import random
import re

import pytest
import typst
from PIL import Image

from optlib import InputError
from optlib.manuscript.losses import check_losses
from optlib.manuscript.markdown import Manuscript
from optlib.manuscript.pandoc import words_of
from optlib.manuscript.source import Source
from optlib.report import typeface
from optlib.report.author.tex import read_formulas
from optlib.report.formats.browser_maths import for_browser
from optlib.report.formats.typst_maths import for_typst
from tests.report.author.reading import fault, own_section, said
from tests.report.studies import prose

ARRAY = r"\begin{array}{%s} 1 & 2 \\ %s 3 & 44 %s \end{array}"
# Each must look different from all others.
LOOKS = [
    *(ARRAY % (columns, "", "") for columns in ("cc", "c|c", "c||c", "|cc", "cc|", "cr", "cl")),
    *(ARRAY % ("cc", *rules) for rules in [(r"\hline", ""), ("", r"\\ \hline")]),
    r"\begin{aligned} a &= 1 \\ b &= 3 \end{aligned}",
    r"\begin{aligned} a &= 1 \\ \hline b &= 3 \end{aligned}",
    r"\begin{pmatrix} 1 \\ 3 \end{pmatrix}",
    r"\begin{pmatrix} 1 \\ \hline 3 \end{pmatrix}",
    *(rf"\{command}{{ab}} c" for command in ("mathord", "cancel", "bcancel", "xcancel")),
    *(r"\color{red} ab c", r"{\color{red} ab} c", r"\textcolor{blue}{ab} c"),
    *(r"\color[HTML]{1F77B4} ab c", r"{\scriptstyle ab} c", r"{\scriptscriptstyle ab} c"),
    *(r"\sum_i a", r"\textstyle \sum_i a", r"\overrightarrow{ab}", r"\underrightarrow{ab}"),
]


def pictures(tags):
    style = "#set page(width: 3cm, height: 2cm, margin: 0pt)\n"
    style += '#show math.equation: set text(font: "STIX Two Math")\n'
    source = style + "#pagebreak()".join(f"$ {for_typst(tag)} $\n" for tag in tags)
    pages = typst.compile(
        source.encode(), format="png", font_paths=[typeface.FOLDER], ignore_system_fonts=True
    )
    return [Image.open(io.BytesIO(page)).convert("RGB") for page in pages]


def test_rules_strokes_colours_and_sizes_are_drawn():
    tags = read_formulas(LOOKS)
    drawn = pictures(tags)
    assert len({picture.tobytes() for picture in drawn}) == len(LOOKS)
    assert len(set(map(for_browser, tags))) == len(LOOKS)
    red = drawn[LOOKS.index(r"\color{red} ab c")]
    assert {colour[0] for _, colour in red.getcolors()} == {255}  # no black is left


def test_each_rule_is_where_it_was_written():
    (table,) = read_formulas(
        [r"\begin{array}{|*{2}{c}@{\quad}||c} \hline 1&2&3 \\ 4 \\ \hline\hline \end{array}"]
    )
    top, bottom = {"top": "solid"}, {"bottom": "double"}
    assert [[cell.rules for cell in row.children] for row in table.children] == [
        [top | {"left": "solid"}, top, top | {"left": "double"}],
        [bottom | {"left": "solid"}, bottom, bottom | {"left": "double"}],
    ]


@pytest.mark.parametrize(
    ("formula", "coloured"),
    [
        (r"a \color{red}{b} c", "bc"),
        (r"a {\color{red} b} c", "b"),
        (r"\left( a \color{red} b \right) c", "b"),
        (r"\begin{matrix} \color{red} a & b \end{matrix}", "a"),
        (r"\frac{\color{red} a}{b} \sqrt{\color{red} c} d", "ac"),
        (r"a^{\mine{red}{b}} c", "b"),
    ],
)
def test_a_colour_holds_to_the_end_of_its_group(formula, coloured):
    (tag,) = read_formulas([formula], r"\newcommand{\mine}[2]{\textcolor{#1}{#2}}")
    parts = re.findall(r'<mstyle mathcolor="#ff0000">(.*?)</mstyle>', for_browser(tag))
    assert re.sub("<.*?>", "", "".join(parts)) == coloured


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("| a | b |\n|---|---|\n| $|x|$ | 2 |\n| 1 | 2 | `lost` |", 4, "has 3 cells"),
        ("a | b | c\n--|:-:\n1 | 2", 1, "has 3 cells"),
        ("Words.\n\n[^u]: A note.", 3, "never used"),
        ("Words.\n\n[1]: Smith 2001", 3, "never used"),
        ("a[^n]\n\n[^n]: One.\n\n[^n]: Two.", 5, "defined twice"),
        ("a[^n]\n\n[^n]: See:\n\n    ```\n    code\n    ```", 3, "only paragraphs"),
        ("## Thanks {-}", 1, "without its number"),
        ("![a](a.png){height=2cm}", 1, "takes no height"),
        ("a\n$0.5 + 50% + y$", 2, "hide the rest"),
        (r"$\color{Maroon} x$", 1, "unknown colour 'Maroon'"),
        (r"$\textcolor{red!50}{x}$", 1, "unknown colour"),
        (r"$x^\color{red}{2}$", 1, "cannot stand here"),
        (r"$a \hline b$", 1, "cannot stand here"),
        (r"$\begin{array}{c@{=}c} a & b \end{array}$", 1, "cannot have the columns"),
        (r"$\begin{bmatrix*}[r] a \end{bmatrix*}$", 1, "option [r]"),
        (r"$\begin{matrix} a \\[0, 1] \end{matrix}$", 1, "read as a length"),
        ("\\newcommand{\\R}{a}\n\n\\renewcommand{\\R}{b}", 3, "defined twice"),
        ("a\n\n\\newcommand{\\R}{\\color{rot}}", 3, "unknown colour"),
        ("a\n\n\\newcommand{\\R}{a", 3, "not read as a macro"),
    ],
)
def test_what_would_be_lost_is_refused(pair, tmp_path, text, line, cause):
    error = fault(pair, tmp_path, f"{text}\n")
    assert (error.location.line, cause in error.cause) == (line, True), error


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("\\newcommand{\\R}{a} and words", "and words"),
        ("a\n\n---\n\nb", "——"),
        ("see [it][Here]\n\n[here]: https://example.org", "see it"),
        ("Range\n[a]: from 1", "[a]: from 1"),
        ("```\na | b\n-|-\n1|2|3\n[^a]: b\n```\n\nend", "end"),
        ("    a | b\n    -|-\n    1|2|3\n    [a]: b\n\nend", "end"),
        ("$$ a\n[0, 1]: b$$ end", "end"),
        ("- | a | b |\n  |---|---|\n  | 1 | 2 |\n\nend", "end"),
        ("\\newcommand{\\A}{a} \\newcommand\\B[1]{\\{#1\\}} % two\n$\\A \\B{c}$ end", "end"),
        ("$$a % why\n b$$ end", "end"),
    ],
)
def test_what_is_sound_is_shown(pair, tmp_path, text, shown):
    assert shown in said(pair, tmp_path, text)


def test_a_table_is_refused_exactly_if_pandoc_would_lose_a_cell(tmp_path):
    rng = random.Random(1)
    cells = ["a", "$|x|$", "`a|b`", r"a\|b", "$5", "", r"\(|x|\)", "{{a.b}}", "*a*"]
    outcomes = set()
    for _ in range(25):
        edge, width = rng.choice(["", "|"]), rng.randint(2, 3)
        rows = [["h"] * width, ["--"] * width, ["a", *rng.choices(cells, k=rng.randint(0, 3)), "Z"]]
        text = "".join(f"{edge}{' | '.join(row)}{edge}\n" for row in rows)
        manuscript = Manuscript(Source(tmp_path / "t.md", text))
        try:
            check_losses(manuscript)
        except InputError:
            is_refused = True
        else:
            is_refused = False
        assert is_refused == ("Z" not in words_of(manuscript.blocks)), text
        outcomes.add(is_refused)
    assert outcomes == {True, False}


def test_the_text_of_an_old_version_can_still_be_set():
    old, plain = read_formulas([r"\color{Maroon} x", "x"])
    assert re.sub("<.*?>", "", for_browser(old)) == re.sub("<.*?>", "", for_browser(plain))


def test_the_words_of_a_bibliography_are_kept(pair, tmp_path):
    (tmp_path / "r.bib").write_text(r"""
@article{a, author={J. \mbox{Doe} and \foo{} Roe}, journal={\apj}, year={in press},
  title={A {\sc Matlab} Code in \mbox{Fortran}, 50% Faster\noopsort{z}}}
@misc{b, author={C. Uthor}, title={Site}, howpublished={\url{https://example.org/a%20b}}, year=2003}
""")
    report = pair.presented(tmp_path, "[@a; @b]", bibliography="r.bib").model()
    listed = prose(next(s for s in report.sections if s.title == "References").blocks)
    for words in (
        *(r"Doe, J., and \foo Roe. In press.", "A Matlab Code in Fortran, 50% Faster.", r"\apj"),
        " https://example.org/a%20b",
    ):
        assert words in listed


def test_a_citation_may_follow_a_reference(pair, tmp_path):
    text = "$$x$$ {#eq:a}\n\nBy @eq:a [@rao2009, sec. 7], and @rao2009 [@eq:a]."
    blocks = own_section(pair, tmp_path, text).blocks
    assert prose(blocks) == "By Equation 1 (Rao 2009, sec. 7), and Rao (2009) Equation 1."
