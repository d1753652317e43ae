"""A problem by its name, or from the user's own function: checked first, and built only when asked."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, cast

from ...base import memory
from ...base.columns import PARAMETERS
from ...base.errors import InputError, quoted, reworded, suggest
from ...base.keywords import REQUIRED, as_declared, keywords_of, read_keywords
from ...base.messages import Message
from ...base.options import options_text
from ...files.names import BLOCKS, choose_arrays
from ...user_code.function import UserCode, user_code
from ..equation.models import Checked, Model, Unchecked
from ..equation.problem import MatrixProblem, Origin, checked_model, from_model
from ..reading.blocks import outside_the_theory
from ..reading.sources import source_of
from .collection import COLLECTION, Entry

# Building and checking M takes about this many bytes for each of its entries.
_BYTES_AN_ENTRY = 100
# The order of M, for each unit of a parameter that says how large a problem is.
_SIZES = {"n": 2, "sources": 1}


class Maker(NamedTuple):
    """A function that gives a problem's matrices."""

    name: str
    code: UserCode
    defaults: Mapping[str, object]
    entry: Entry | None  # None for the user's own

    def takes(self, word: str) -> bool:
        return as_declared(word, self.defaults) in self.defaults


class Recipe(NamedTuple):
    maker: Maker
    values: Mapping[str, object]
    unchecked: bool = False

    @property
    def key(self) -> str:
        """A text that is equal for recipes that give one problem."""
        return f"{self.maker.name} {id(self.maker.code.function())} {self.values!r} {self.unchecked}"

    @property
    def order(self) -> int | None:
        """The order of M, where a parameter says how large the problem is."""
        sizes = ((factor, self.values.get(name)) for name, factor in _SIZES.items())
        return next((factor * count for factor, count in sizes if isinstance(count, int)), None)

    def build(self) -> MatrixProblem:
        """Call the function that gives the matrices, and return them as a problem."""
        name, code = self.maker.name, self.maker.code
        try:
            with code.running() as function:
                returned = function(**self.values)
        except (Exception, SystemExit) as error:
            raise InputError(code.located(error), "problem") from error
        try:
            model = self._model_of(returned)
        except InputError as error:
            given = options_text(self.values)
            where = f"{name} with {given}: " if given else f"{name}: "
            raise reworded(error, Message(where, error.reason), "problem") from None
        return from_model(model, name, self._origin(model))

    def _model_of(self, returned: object) -> Model:
        """Read what the function returned, which is a problem or its arrays."""
        if not hasattr(returned, "read_as"):
            arrays = _as_arrays(returned)
            if self.unchecked:
                return Unchecked(arrays)
            return Checked(source_of(arrays), self._singular)
        problem = cast(MatrixProblem, returned)
        if self.unchecked or problem.unchecked:
            return Unchecked(dict(zip(BLOCKS, problem.matrices(), strict=True)))
        return checked_model(problem)

    @property
    def _singular(self) -> str:
        return self.maker.entry.singular if self.maker.entry and not self.unchecked else "auto"

    def _origin(self, model: Model) -> Origin:
        """Return the name and the parameters that a row shows.

        The size has a column of its own, unless the function means something else by n.
        """
        shown = {key: value for key, value in self.values.items() if not (key == "n" and value == model.n)}
        return Origin(self.maker.name, options_text(shown), model.singular)


def find_maker(problem: object) -> Maker:
    """Find the function behind a problem's name, behind FILE.py:NAME, or that the user has passed."""
    if code := user_code(problem, "problem"):
        try:
            return Maker(code.name, code, keywords_of(code.function()), None)
        except (TypeError, ValueError):
            raise InputError(f"{code.name} is not a Python function", "problem") from None
    name = str(problem).strip().lower().replace("_", "-")
    if name not in COLLECTION:
        raise InputError(
            f"{quoted(problem)} is unknown. {suggest(name, COLLECTION)}, or FILE.py:NAME", "problem"
        )
    entry = COLLECTION[name]
    return Maker(name, UserCode(name, entry.function, ""), keywords_of(entry.function), entry)


def recipe(maker: Maker, given: Mapping[str, object], unchecked: bool = False) -> Recipe:
    """Check a problem's parameters, and return the recipe for it. Nothing is built yet.

    It refuses a value that is unknown or out of range, and a size that is too large.
    """
    for word in given:
        if not maker.takes(word):
            raise not_taken(maker, word)
    values = _read(maker, given, unchecked=True)
    if not unchecked and maker.entry and maker.entry.unchecked_ranges:
        try:
            _read(maker, given, unchecked=False)
        except InputError as error:
            raise outside_the_theory(error.reason, error.key) from None
    for name, value in values.items():
        if value is REQUIRED:
            raise InputError(f"'{maker.name}' needs a value for its parameter '{name}'", _key_of(name))
    if maker.entry and maker.entry.check:
        maker.entry.check(values)
    for name, factor in _SIZES.items():
        if isinstance(count := values.get(name), int) and (maker.entry or name == "n"):
            need = _BYTES_AN_ENTRY * (factor * count) ** 2
            memory.require(need, f"{maker.name} at {name} = {count}", key=_key_of(name))
    return Recipe(maker, values, unchecked)


def _read(maker: Maker, given: Mapping[str, object], unchecked: bool) -> dict[str, object]:
    """Parse a problem's parameters, and fill in the defaults.

    The size comes first, since the others may be arithmetic over it.
    """
    declared = maker.entry.ranges if maker.entry else {"n": PARAMETERS["n"]}
    if unchecked and maker.entry:
        declared = {**declared, **maker.entry.unchecked_ranges}
    size = maker.defaults.get("n")
    for word, value in given.items():
        if as_declared(word, maker.defaults) == "n":
            size = declared["n"].parse(value)
    variables = {"n": size} if isinstance(size, int) else {}
    return read_keywords(maker.defaults, declared, given, variables, "parameters")


def _key_of(name: str) -> str:
    """The setting that gives this parameter."""
    return "n" if name == "n" else "parameters"


def not_taken(maker: Maker, word: str) -> InputError:
    hint = suggest(str(word), maker.defaults) if maker.defaults else "It has none"
    if word == "n":
        return InputError(
            f"'{maker.name}' has no size n. Its parameters are: {', '.join(maker.defaults) or 'none'}", "n"
        )
    return InputError(f"'{maker.name}' has no parameter {quoted(word)}. {hint}", "parameters")


def _as_arrays(returned: object) -> dict[str, object]:
    if isinstance(returned, Mapping):
        given = {str(key): value for key, value in returned.items()}
        return {key: given[name] for key, name in choose_arrays(Path("its dict"), given).names.items()}
    if isinstance(returned, Sequence) and not isinstance(returned, str) and len(returned) == 4:
        return dict(zip(BLOCKS, returned, strict=True))
    found = (
        f"{len(returned)} values" if isinstance(returned, tuple | list) else f"a {type(returned).__name__}"
    )
    raise InputError(
        f"it must return A, B, C and D, or a dict of those or of Q and rates, but returns {found}"
    )


def problem(name: str | Callable[..., object], **parameters: object) -> MatrixProblem:
    """Build one of the test problems that ``nare problems`` lists, or one of your own.

    Parameters
    ----------
    name : str or callable
        Such as "circulant". It may also be "FILE.py:NAME", or a function that returns A, B, C and D.
    **parameters
        The problem's own, such as ``n=200`` or ``xi=0.5``. Each has a default. Unless the problem has a
        parameter of that name, ``unchecked=True`` is as for `MatrixProblem`, and widens the ranges.

    Returns
    -------
    MatrixProblem

    Raises
    ------
    InputError
        If the name or a parameter is unknown, or a value is out of its range.
    TooLargeError
        If the problem would not fit in memory. Nothing has been built by then.

    Examples
    --------
    >>> from nare_cli import problem
    >>> problem("bean", example=3).shape
    (2, 18)
    """
    maker = find_maker(name)
    unchecked = not maker.takes("unchecked") and PARAMETERS["unchecked"].parse(
        parameters.pop("unchecked", False)
    )
    return recipe(maker, parameters, bool(unchecked)).build()
