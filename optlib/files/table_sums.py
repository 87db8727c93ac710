"""Rows and columns that sum up the others, found by their labels or by their numbers."""

import re
from collections.abc import Callable, Iterator, Sequence

_SUM = (
    "totals?|totale|totaal|totalt|sum|sums|summe|gesamt(summe)?|insgesamt"
    "|zwischensumme|razem|celkem|yhteensä|összesen|toplam|итого?|всего|сумма|[合总總小][计計]|합계"
)
_ALSO_NAMES = "somme|somma|summa|suma"  # of places and people
_OTHER_STATISTIC = (
    r"mean|average|avg|median|std|sd|st(an)?d(ard)?\.? ?dev(iation)?|variance"
    "|mittelwert|durchschnitt|moyenne|promedio|среднее|平均"
)
_PREFIX = "((grand|sub|sous|overall|row|column)[- ]?)?"
_WHOLE_SUM = re.compile(rf"{_PREFIX}({_SUM})( g[eé]n[eé]ral)?[.:]?", re.IGNORECASE)
_WHOLE_OTHER = re.compile(rf"{_PREFIX}({_OTHER_STATISTIC})[.:]?", re.IGNORECASE)
_MENTION = re.compile(
    rf"\b{_PREFIX}({_SUM}|{_OTHER_STATISTIC}|{_ALSO_NAMES})\b|^(all|overall|count|min|max|[Σ∑])\W*$",
    re.IGNORECASE,
)
_MOST_ROUNDING = 0.005  # of the sum; small whole numbers would otherwise fit almost anything


def names_sum(label: str) -> bool:
    """Whether the label is nothing but a word for a sum, such as `Grand Total` or `Summe`."""
    return _WHOLE_SUM.fullmatch(label) is not None


def names_statistic(label: str) -> bool:
    """Whether the label is nothing but a word for a sum, a mean or a spread."""
    return names_sum(label) or _WHOLE_OTHER.fullmatch(label) is not None


def mentions_statistic(label: str) -> bool:
    """Whether the label holds such a word, as `Total 2024` and `Total fat` both do."""
    return _MENTION.search(label) is not None


def summing_places(
    series: Sequence[Sequence[float]], unit: Callable[[int, int], float]
) -> Iterator[tuple[int, str]]:
    """The places where totals stand, if they add up, each with what it is the sum of."""
    last = len(series[0]) - 1
    for place in (last, 0):
        if is_sum(series, place, unit):
            yield place, "the sum of the other"
            return
    # Few numbers would add up in these ways by chance.
    if last > 3 and is_sum([numbers[:-1] for numbers in series], last - 1, unit):
        yield last - 1, "the sum of the earlier"  # a mean may follow it
    elif last > 5 and is_sum([[*n[:-1], 2 * n[-1]] for n in series], last, unit):
        yield last, "half the sum of the other"  # among which are subtotals


def is_sum(
    series: Sequence[Sequence[float]], place: int, unit: Callable[[int, int], float]
) -> bool:
    """Whether the entries at `place` are the sums of the others in their series.

    `unit` gives one unit of the last printed digit, by series and place. A row of totals may hold
    a mean or a year too, so half of the series are enough, if chance is unlikely to explain them.
    """
    fitting = [
        numbers
        for index, numbers in enumerate(series)
        if _adds_up(numbers, place, unit(index, place))
    ]
    if len(fitting) == len(series):
        return _terms(fitting, place) >= 2
    return 2 * len(fitting) >= len(series) and any(_terms([one], place) >= 3 for one in fitting)


def _adds_up(numbers: Sequence[float], place: int, unit: float) -> bool:
    total = numbers[place]
    rounding = min(len(numbers) * unit / 2, _MOST_ROUNDING * abs(total))
    return abs(sum(numbers) - 2 * total) <= max(rounding, 1e-12 * abs(total))


def _terms(series: Sequence[Sequence[float]], place: int) -> int:
    """How many of the other places hold more than zeros."""
    terms = list(map(any, zip(*series, strict=True)))
    return sum(terms) - terms[place]
