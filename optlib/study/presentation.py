"""A study's `text`, `bibliography`, `cover`, `paper` and `sections`."""

from collections.abc import Mapping
from pathlib import Path

from optlib.files.node import Node, printable
from optlib.files.paths import absolute, is_file, user_path
from optlib.files.spelling import normalize, quoted
from optlib.manuscript.bibliography import check_citations, read_works
from optlib.manuscript.losses import check_losses
from optlib.manuscript.markdown import Manuscript
from optlib.manuscript.slips import check_slips
from optlib.manuscript.source import Source
from optlib.manuscript.targets import check_links, image_paths, missing_file_remedy
from optlib.study.model import PAPERS, Presentation, Reference
from optlib.study.sections import read_sections

KEYS = ("text", "bibliography", "cover", "paper", "sections")
_EXAMPLES = {"text": "discussion.md", "bibliography": "refs.bib"}


def read_presentation(
    fields: Mapping[str, Node], base: Path
) -> tuple[Presentation, list[Reference]]:
    """Formulas, and the names of results, figures and tables, are checked with the report."""
    nodes = fields["bibliography"].items() if "bibliography" in fields else []
    bibliography = [_source(node, "bibliography", base) for node in nodes]
    references = [_reference(*pair) for pair in zip(nodes, bibliography, strict=True)]
    works = read_works(bibliography)
    text, images = None, []
    if "text" in fields:
        text = _source(fields["text"], "text", base)
        manuscript = Manuscript(text)
        check_slips(manuscript)
        check_losses(manuscript)
        check_links(manuscript)
        check_citations(manuscript, works)
        images = image_paths(manuscript)
        references.append(_reference(fields["text"], text, *images))
    sections, is_ordered = read_sections(fields.get("sections"))
    presentation = Presentation(
        text=text,
        images=tuple(images),
        bibliography=tuple(bibliography),
        cover=_cover(fields["cover"]) if "cover" in fields else (),
        paper=_paper(fields["paper"]) if "paper" in fields else PAPERS[0],
        sections=sections,
        is_ordered=is_ordered,
    )
    return presentation, references


def _source(node: Node, key: str, base: Path) -> Source:
    example = f"Name a file, as in '{key}: {_EXAMPLES[key]}'."
    if not isinstance(node.value, str) or "\n" in node.text(key):
        raise node.error(f"{key} must be the path of a file", example)
    path = user_path(node.text(key), base)
    if not is_file(path):
        remedy = missing_file_remedy(path) if path.suffix else example
        raise node.error(f"there is no file {quoted(node.text(key))}", remedy)
    return Source.read(absolute(path))


def _reference(node: Node, source: Source, *images: str) -> Reference:
    return Reference(node.text("a path"), (source.file,), beside=images, confined_at=node.location)


def _cover(node: Node) -> tuple[tuple[str, tuple[str, ...]], ...]:
    def lines(label: str, value: Node) -> tuple[str, ...]:
        texts = (item.text(f"the cover's {label}") for item in value.items())
        return tuple(line for text in texts for line in text.splitlines())

    entries = node.entries("the cover", "Course: Optimization I")
    return tuple(
        (printable(label).strip(), lines(label, value)) for label, value in entries.items()
    )


def _paper(node: Node) -> str:
    name = normalize(node.text("the paper")).removeprefix("us_")
    return name if name in PAPERS else node.choice("paper", PAPERS)
