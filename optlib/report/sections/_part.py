"""How the report describes one part of a method."""

from dataclasses import dataclass

# (kind, text), or for a test (kind, text, the number of the node to which `no` leads back)
Node = tuple[str, str] | tuple[str, str, int]


@dataclass(frozen=True)
class Part:
    """Texts are in the markup of `say`, and may name a setting in braces."""

    name: str  # as it reads in a sentence
    title: str  # of its lane in a flowchart
    lead: str
    formula: str = ""
    steps: tuple[str, ...] = ()
    remark: str = ""
    nodes: tuple[Node, ...] = ()  # numbered from 1
