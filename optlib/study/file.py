"""Loading a study. All that is wrong with it is found here, before anything is solved."""

from pathlib import Path

from optlib.bundle import STUDIES
from optlib.files.node import Node, check_format
from optlib.files.paths import absolute, documents_in
from optlib.files.yaml import read_yaml
from optlib.methods.setting_guide import SETTING_GUIDE
from optlib.study import presentation
from optlib.study.certify import read_certify
from optlib.study.methods import expand, read_methods
from optlib.study.model import Case, Study
from optlib.study.problems import read_problems
from optlib.study.seeds import read_seeds
from optlib.study.starts import read_starts, table_reference

MAX_RUNS = 10_000_000
MAX_VARIANTS = 100_000
MAX_COORDINATES = 200_000_000

KEYS = (
    *("title", "authors", "introduction", "conclusions", "problems", "starts", "methods", "log"),
    *("parameters", "seeds", "certify", *presentation.KEYS, "format", "$schema"),
)
LOGS = ("iterations", "stages")
_SYNONYMS = {"author": "authors", "conclusion": "conclusions", "paper_size": "paper"}
_ELSEWHERE = {
    **dict.fromkeys(SETTING_GUIDE, "A setting belongs to a method: indent it below a label."),
    **{
        key: f"Put it on the cover, as in 'cover: {{{key.title()}: ...}}'."
        for key in ("course", "date", "group", "instructor", "supervisor", "university")
    },
    "seed": "Write 'seeds: 25' for that many, or 'seeds: [7]' for one.",
    **dict.fromkeys(
        ("variables", "minimize", "maximize", "subject_to"),
        "This looks like a problem. Solve it with 'optlib solve', or list it in a study.",
    ),
}


def builtin_studies() -> dict[str, Path]:
    return {path.stem: path for path in documents_in(STUDIES)}


def load_study(path: Path) -> Study:
    document, _ = read_yaml(path)
    check_format(document)
    fields = document.fields("a study", KEYS, _SYNONYMS, _ELSEWHERE)
    absent, base = Node(None, document.location), path.parent
    log = fields["log"].choice("log", LOGS) if "log" in fields else "iterations"

    entries, references = read_problems(
        fields.get("problems", absent), fields.get("parameters"), path
    )
    if not entries:
        raise document.error("the study has no problems", "Add 'problems: [crescent]'.")
    nodes = [entry.starts or fields.get("starts") for entry in entries]
    problems = [entry.problem for entry in entries]
    starts = [
        read_starts(node, entry.problem, base) for node, entry in zip(nodes, entries, strict=True)
    ]
    tables = (table_reference(node, base) for node in [*nodes, fields.get("starts")])
    references += filter(None, tables)

    methods = read_methods(fields.get("methods"))
    variant_count = sum(method.count for method in methods)
    _check_size(
        fields.get("methods", absent), variant_count, MAX_VARIANTS, "combinations of settings"
    )
    largest = max(zip(starts, nodes, strict=True), key=lambda pair: pair[0].count)[1] or absent
    _check_size(largest, variant_count * sum(s.count for s in starts), MAX_RUNS, "runs")
    coordinates = sum(s.count * len(p.variables) for s, p in zip(starts, problems, strict=True))
    _check_size(largest, coordinates, MAX_COORDINATES, "coordinates in its starts")
    variants, plug_ins = expand(methods, problems, base.absolute(), read_seeds(fields.get("seeds")))
    repeats, seeds = sum(variant.repeats for variant in variants), fields.get("seeds", absent)
    _check_size(seeds, repeats, MAX_VARIANTS, "combinations of settings and seeds")
    _check_size(seeds, repeats * sum(s.count for s in starts), MAX_RUNS, "runs")
    has_idle_seeds = "seeds" in fields and not any(variant.seeds for variant in variants)
    presented, writings = presentation.read_presentation(fields, base)

    return Study(
        name=path.stem,
        file=absolute(path),
        title=fields.get("title", absent).text("the title") or path.stem,
        cases=tuple(
            Case(e.problem, s.make(), s.origin, e.choice)
            for e, s in zip(entries, starts, strict=True)
        ),
        variants=tuple(variants),
        authors=tuple(
            filter(None, (a.text("an author") for a in fields.get("authors", absent).items()))
        ),
        introduction=fields.get("introduction", absent).text("the introduction"),
        conclusions=fields.get("conclusions", absent).text("the conclusions"),
        log="stages" if log == "stages" else "iterations",
        references=tuple(dict.fromkeys([*references, *plug_ins, *writings])),
        notes=(
            *dict.fromkeys(note.rstrip(".") for s in starts for note in s.notes),
            *["no method takes a seed, so 'seeds' repeats nothing"] * has_idle_seeds,
        ),
        certify=read_certify(fields.get("certify")),
        presentation=presented,
    )


def _check_size(node: Node, size: int, limit: int, what: str) -> None:
    if size > limit:
        shown = f"{size:,}" if size < 10**15 else "over 10^15"
        cause = f"the study has {shown} {what}, more than the limit of {limit:,}"
        raise node.key_error(cause, "Use fewer starts or swept values, or split the study.")
