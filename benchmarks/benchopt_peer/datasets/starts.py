import json
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

from benchopt import BaseDataset


@cache
def _starts() -> list[list[float]]:
    """The benchmark writes optlib's starts here, so that both solve the same runs."""
    return json.loads((Path(__file__).parents[1] / "starts.json").read_text())


class Dataset(BaseDataset):
    name = "starts"
    parameters: ClassVar = {"index": list(range(1000))}

    def get_data(self) -> dict[str, Any]:
        return {"start": _starts()[self.index]}
