"""Which sections a report has, and in which order."""

from collections.abc import Callable
from datetime import datetime

from optlib.manuscript.bibliography import read_works
from optlib.manuscript.markdown import Manuscript
from optlib.report.author.citations import cite, open_citations
from optlib.report.author.name_list import name_list
from optlib.report.author.names import names_of, resolve_references
from optlib.report.author.placement import Outline, place
from optlib.report.author.quotes import Quotes
from optlib.report.author.reading import Reader
from optlib.report.author.results import quotable_results
from optlib.report.document.model import Report, Section, Warnings
from optlib.report.findings import Findings, subject_name
from optlib.report.sections.appendices import provenance_appendix, runs_appendix
from optlib.report.sections.bounds import bounds_section
from optlib.report.sections.comparison import comparison
from optlib.report.sections.conclusions import conclusions
from optlib.report.sections.explanations import Explanations
from optlib.report.sections.introduction import introduction
from optlib.report.sections.methods import methods
from optlib.report.sections.results import results
from optlib.report.sections.standings import Standings
from optlib.report.sections.summary import summary
from optlib.report.sections.warnings import warnings_of
from optlib.store.history.provenance import Provenance
from optlib.study.sections import SECTIONS

# Not strftime's, which follow the machine's locale.
_MONTHS = "January February March April May June July August September October November December"
_APPENDICES = ("runs", "provenance")
# In a study of many problems, what holds across them is the main result, and comes first.
_ACROSS_FIRST = (
    *("summary", "introduction", "methods", "comparison", "analysis", "global_optimality"),
    *("results", "conclusions", *_APPENDICES),
)


def compose(findings: Findings, provenance: Provenance) -> Report:
    study, wishes = findings.study, findings.study.presentation
    outline = _outline(findings, provenance)
    ours, names = open_citations(outline.blocks), {}
    quotable = Quotes(quotable_results(findings))
    if wishes.text:
        manuscript = Manuscript(wishes.text)
        place(Reader(manuscript, quotable).passages(), outline, study.title)
        numbered = {name: s for name, s in outline.names.items() if s is not outline.summary}
        names = names_of(outline.blocks, numbered, manuscript)
        resolve_references(outline.blocks, names, manuscript)
    authors = [citation for citation in open_citations(outline.blocks) if citation not in ours]
    references = cite(ours, authors, read_works(wishes.bibliography))
    created = datetime.fromisoformat(provenance.created)
    dates = [" ".join(lines) for label, lines in wishes.cover if label.casefold() == "date"]
    dates.append(f"{created.day} {_MONTHS.split()[created.month - 1]} {created.year}")
    report = Report(
        title=study.title,
        authors=study.authors,
        date=dates[0],
        summary=outline.summary.blocks if outline.summary else [],
        sections=[*outline.body, *filter(None, [references])],
        appendices=outline.appendices,
        cover=[field for field in wishes.cover if field[0].casefold() != "date"],
        paper=wishes.paper,
        has_contents=wishes.sections is None or "contents" in wishes.sections,
    )
    if wishes.text:
        report.name_list = name_list(names, quotable)
    return report


def _outline(findings: Findings, provenance: Provenance) -> Outline:
    study, wishes = findings.study, findings.study.presentation
    chosen = SECTIONS if wishes.sections is None else wishes.sections
    standings = Standings(findings) if len(study.variants) > 1 else None
    explanations, warnings = Explanations(findings), warnings_of(findings)
    closing = conclusions(findings, standings, explanations, warnings)
    if "conclusions" not in chosen:  # no choice of sections hides a warning
        closing = Section("Warnings", [b for b in closing.blocks if isinstance(b, Warnings)])
    makers: dict[str, Callable[[], Section | None]] = {
        "summary": lambda: Section(
            "Summary", summary(findings, standings, explanations, warnings, closing)
        ),
        "introduction": lambda: introduction(findings, provenance.software["optlib"]),
        "methods": lambda: methods(findings),
        "results": lambda: results(findings),
        "global_optimality": lambda: bounds_section(findings),
        "comparison": lambda: comparison(standings) if standings else None,
        "analysis": explanations.section,
        "conclusions": lambda: closing,
        "runs": lambda: runs_appendix(findings),
        "provenance": lambda: provenance_appendix(findings, provenance),
    }
    order = chosen if wishes.is_ordered or findings.in_full else _ACROSS_FIRST
    names = {n: made for n in order if n in chosen and n in makers and (made := makers[n]())}
    body = [section for name, section in names.items() if name not in ("summary", *_APPENDICES)]
    if "conclusions" not in chosen and closing.blocks:
        body.append(closing)
    appendices = [section for name, section in names.items() if name in _APPENDICES]
    return Outline(names.get("summary"), body, appendices, _problems(findings, names) | names)


def _problems(findings: Findings, sections: dict[str, Section]) -> dict[str, Section]:
    """The section of each problem that has one, by the problem's name and by its title."""
    if "results" not in sections:
        return {}
    own = sections["results"].sections or [sections["results"]]
    pairs = list(zip(findings.subjects, own, strict=False))
    by_title = {title: section for cases, section in pairs if (title := cases[0].problem.title)}
    return by_title | {subject_name(cases): section for cases, section in pairs}
