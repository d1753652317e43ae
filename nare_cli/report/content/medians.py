"""``median_over``: one step from rows to rows, which puts a median in place of each competitor's runs.

A median is a row like any other, so that tables and figures need not know of it. Only an infinite cost is
new, and that is held in the frame and not in the row.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from ...base.columns import COLUMNS, Role, Row, as_row, cells
from ...base.errors import InputError, quoted
from ...base.limits import doubts_the_norm
from ...base.options import ALL_BUNDLES, bare, options_text, whole_if_possible
from ...base.parameters import Value
from .competitors import ASKED, short_names
from .differences import is_direct, is_of_problem, problem_columns
from .frame import Frame, is_numeric
from .names import TIMES, Found, Name, without
from .text import Text, joined, listed
from .winners import is_in_doubt
from .wording import VARIES, heading, texts

# Where the runs differ in a text of these roles, the median has none.
_WITHOUT_A_MEDIAN = (Role.VERDICT, Role.RECORD, Role.WORDING)


class Medians(NamedTuple):
    """A row for each competitor on each set of problems, and what must be said of them."""

    frame: Frame
    sentences: list[Text]  # for a caption
    details: list[str]


class _Sample(NamedTuple):
    """One competitor's runs on the problems that differ only in the columns of ``median_over``."""

    runs: Frame
    problems: int  # how many there are. A problem that any competitor has met counts.
    number: int  # of that set of problems

    @property
    def converged(self) -> Frame:
        return self.runs.take(k for k, status in enumerate(self.runs.statuses) if status == "converged")

    @property
    def unsolved(self) -> int:
        """The number of problems on which it has no result that may win."""
        converged = self.converged
        solved = converged.take(k for k, row in enumerate(converged.rows) if not is_in_doubt(row))
        return self.problems - solved.count(["#problem"])


def median_columns(frame: Frame, typed: Sequence[str]) -> list[Name]:
    """Return the columns that ``median_over`` names. Each must say which problem a row has."""
    if typed and frame.is_history:
        raise InputError("needs results, not a history. Choose one run with --where", "median_over")
    found: list[Name] = []
    for word in typed:
        meanings = ["c" if name == "one_minus_c" else name for name in frame.meanings(word, "median_over")]
        of_problem = [name for name in meanings if name in problem_columns(frame)]
        if not of_problem:
            raise InputError(f"{quoted(word)} is no parameter or setting of a problem", "median_over")
        found.append(frame.one_of(of_problem, word, "median_over"))
    return list(dict.fromkeys(found))


def medians_of(frame: Frame, over: Sequence[Name]) -> Medians:
    """Return each competitor's median over the problems that differ only in the columns ``over``."""
    labels: list[Name] = ["case_label", "label"] if is_of_problem(frame, "label") else ["case_label"]
    samples = []
    for number, indices in enumerate(
        frame.groups([*labels, *without(problem_columns(frame), *over)]).values()
    ):
        met = frame.take(indices)
        for own in met.groups(["#competitor"]).values():
            samples.append(_Sample(met.take(own), met.count(["#problem"]), number))

    rows, columns = [], defaultdict[Name, list[Value]](list)
    costs: list[Name] = ["iterations", "flops", *TIMES, *frame.members("counters")]
    for sample in samples:
        of_costs = {cost: _median_cost(sample, cost) for cost in costs} if len(sample.converged) else {}
        rows.append(_median_row(sample, over, of_costs))
        derived = {name: _shared(sample.runs.values(name)) for name in frame.derived if name.startswith("#")}
        derived |= {"#problem": sample.number, "#mostly_unsolved": 2 * sample.unsolved >= sample.problems}
        derived["#seconds_differ"] = max(map(str, sample.runs.values("#seconds_differ")))
        as_stored = Frame(rows[-1:])
        derived |= {cost: of_costs.get(cost, as_stored.values(cost)[0]) for cost in costs}
        for name, value in derived.items():
            columns[name].append(value)
    found = Frame(rows, frame.tex, columns, [sample.converged for sample in samples])
    return Medians(found, _in_words(frame, found, over, samples), _on_warnings(frame))


def _median_cost(sample: _Sample, cost: Name) -> float | None:
    """Return the median of a cost, in which a run that is missing or may not win is infinite.

    It is None if no run has that cost at all.
    """
    runs = sample.converged
    if not runs.has(cost):
        return None
    if cost == "iterations" and all(map(is_direct, runs.rows)):
        return 0
    by_problem = defaultdict[Value, list[float]](list)  # which a file of appended rows may have twice
    for row, problem, number in zip(runs.rows, runs.values("#problem"), runs.numbers(cost), strict=True):
        if number is not None and not is_in_doubt(row) and not (cost == "iterations" and is_direct(row)):
            by_problem[problem].append(number)
    solved = [_median(numbers) for numbers in by_problem.values()]
    return _median([*solved, *[math.inf] * (sample.problems - len(solved))])


def _median_row(sample: _Sample, over: Sequence[Name], costs: dict[Name, float | None]) -> Row:
    """Return the row that stands for the converged runs or, if there is none, for the commonest failure."""
    ran = Counter(status for status in sample.runs.statuses if status != "skipped")
    status = "converged" if "converged" in ran else max(ran, key=ran.__getitem__, default="skipped")
    runs = sample.runs.take(k for k, each in enumerate(sample.runs.statuses) if each == status)
    finite: dict[Name, Value] = {name: None if x == math.inf else x for name, x in costs.items()}
    known = finite | dict.fromkeys([*over, "one_minus_c"] if "c" in over else over)

    def cell(name: Name) -> Value:
        return known[name] if name in known else _median_cell(runs, name)

    row = {name: cell(Found(name)) for name in runs.rows[0] if name not in ALL_BUNDLES}
    for bundle in ALL_BUNDLES:
        members = {bare(name): cell(name) for name in runs.members(bundle)}
        row[bundle] = options_text({name: value for name, value in members.items() if value is not None})
    first = runs.rows[0]
    row |= {"problem_id": f"median {sample.number}", "variant_id": runs.values("variant_id")[0]}
    row |= {"case": None, "check": None, "message": first.get("message") if status != "converged" else None}
    row |= cells(_warning_of_most(runs))
    return as_row({name: row[name] for name in first})


def _median_cell(runs: Frame, name: Name) -> Value:
    """Return the value that the runs share, or else their median, or else a word for their differing."""
    is_ours = name in COLUMNS and name not in ("one_minus_c", "tolerance_formula")
    values = [cells(row).get(name) for row in runs.rows] if is_ours else runs.values(name)
    distinct = set(values) - {None}
    if len(distinct) <= 1:
        return next(iter(distinct), None)
    if name == "zero_start":  # a start beyond zero must be told
        return min(value for value in values if isinstance(value, int))
    if all(map(is_numeric, distinct)):
        return _median([value for value in values if is_numeric(value)])
    if name in ("error_kind", "residual_kind"):
        return "exact" if distinct <= {"exact", "proved"} else "estimate"
    return None if name in COLUMNS and COLUMNS[name].role in _WITHOUT_A_MEDIAN else ASKED.get(name, VARIES)


def _warning_of_most(runs: Frame) -> Row:
    """Return one run's warning, if at least half of them have one.

    It is in doubt only if half of them are.
    """
    warned = [row for row in runs.rows if row.get("warning")]
    doubtful = [row for row in warned if doubts_the_norm((row["warning_kinds"] or "").split())]
    harmless = [row for row in warned if row not in doubtful]
    for typical, counted in ((doubtful, doubtful), (harmless, warned)):
        if typical and 2 * len(counted) >= len(runs):
            text = f"{len(warned)} of {len(runs)} runs have one, such as: {typical[0]['warning']}"
            return Row(warning=text, warning_kinds=typical[0]["warning_kinds"])
    return Row(warning=None, warning_kinds=None)


def _median(numbers: Sequence[float]) -> float:
    """Return the median, which stays a whole number where it can."""
    middle = median(numbers)
    are_whole = all(isinstance(number, int) or number == math.inf for number in numbers)
    return whole_if_possible(float(middle)) if are_whole else middle


def _shared(values: Sequence[Value]) -> Value:
    return values[0] if len(set(values)) == 1 else None


def _in_words(runs: Frame, medians: Frame, over: Sequence[Name], samples: list[_Sample]) -> list[Text]:
    """Return "Each result is the median of 10 runs, over seed." and a sentence on those that are infinite."""
    sizes = sorted({sample.problems for sample in samples})
    count = str(sizes[0]) if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]}"
    noun = "run" if sizes == [1] else "runs"
    sentences = [
        (f"Each result is the median of {count} {noun}, over ", *listed(heading(runs, x) for x in over), ".")
    ]

    unsolved, problems = Counter[Text](), Counter[Text]()
    names = zip(short_names(medians), texts(medians, "method"), strict=True)
    for (name, method), sample, status in zip(names, samples, medians.statuses, strict=True):
        if status != "skipped":
            unsolved[name or method] += sample.unsolved
            problems[name or method] += sample.problems
    shares = [(f"{count} of {problems[name]} for ", *name) for name, count in unsolved.items() if count]
    if shares:
        rule = "In a cost, a run that is missing, did not converge or is in doubt counts as infinite"
        sentences.append((*joined(": ", [(rule,), listed(shares)]), "."))
    return sentences


def _on_warnings(runs: Frame) -> list[str]:
    warned = sum(map(bool, runs.values("warning")))
    return [f"{warned} of the {len(runs)} runs have a warning; see the CSV."] if warned else []
