"""How to solve a problem: the caller's settings, completed with the defaults that suit it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from .. import methods
from ..base.columns import ERROR_STOPS, HOW_TO_SOLVE, PARAMETERS, Row, as_row, having_role
from ..base.errors import InputError
from ..base.expressions import formula
from ..base.options import options_text
from ..contract.equation import Compressible, Equation, Reinterpretable, Vouchable
from ..contract.task import Problem, Task
from ..general.equation.problem import MatrixProblem
from ..general.equation.protocols import GeneralEquation
from ..general.equation.unchecked import UncheckedEquation, without_checks
from ..methods.method import PLAIN_OPTIONS, Method
from ..proof.enclosure import Proof
from ..transport.equation import TransportEquation
from ..transport.problem import TransportProblem
from ..user_code.function import UserCode, user_code
from .kernels import choose_kernel

AnyProblem = TransportProblem | MatrixProblem
AnyEquation = TransportEquation | GeneralEquation
# Settings as a caller gives them: Python values or text, with None for one that is not given.
Given = Mapping[str, object]

NAMES = [name for name in having_role(*HOW_TO_SOLVE) if name in PARAMETERS]
# To name any other residual is to ask for it as the stopping rule.
_LEAVE_THE_STOP_ALONE = (None, "relative", "paper")


def equation_of(problem: AnyProblem) -> AnyEquation:
    """Return the equation for a problem. This is the one place that asks which kind of problem it holds."""
    if isinstance(problem, TransportProblem):
        return TransportEquation(problem)
    if not hasattr(problem, "unchecked"):
        raise InputError(
            f"must be a TransportProblem or a MatrixProblem, not a {type(problem).__name__}. Make one with "
            "MatrixProblem.from_file(path), MatrixProblem.from_generator(Q, rates) or "
            "MatrixProblem(A, B, C, D)",
            "problem",
        )
    return UncheckedEquation(problem) if problem.unchecked else GeneralEquation(problem)


def asks_for_no_checks(given: Given) -> bool:
    return bool(PARAMETERS["unchecked"].parse(given.get("unchecked") or False))


def as_meant(problem: AnyProblem, given: Given) -> AnyEquation:
    """The equation, read as the settings say: by ``unchecked``, by ``singular``, or by their shift."""
    equation, singular = equation_of(problem), given.get("singular")
    if not isinstance(equation, Reinterpretable):
        if singular is not None:
            reason = "is about general matrices, and has no meaning for the transport problem"
            raise InputError(reason, "singular")
        return equation
    if asks_for_no_checks(given):
        equation = UncheckedEquation(without_checks(equation.problem))
    if singular is not None:
        equation = equation.read_as(PARAMETERS["singular"].word(singular))
    return equation.under_a_shift() if _asks_for_a_shift(given) else equation


def _asks_for_a_shift(given: Given) -> bool:
    """Return whether a shift is asked for in a way that says that M is singular, as "auto" does not."""
    if given.get("shift") is not None and (shift := PARAMETERS["shift"].word(given["shift"])) != "auto":
        return shift != "none"
    return given.get("eta") is not None or given.get("xi") is not None


class StoppingRule(NamedTuple):
    """What must fall below which tolerance, and within how many steps."""

    tolerance: float
    stop: str  # as the setting has it; or nothing, which accepts the first iterate
    max_iter: int
    to_the_letter: bool = False  # the user named it, so the first iterate that meets it ends the run
    limit_is_given: bool = False  # the user chose ``max_iter``
    needs_assurance: bool = False  # only an iterate that is vouched for ends the run
    leaves_it_to_the_method: bool = False  # the run ends at a direct method's result, or at the vouched X

    @property
    def by_residual(self) -> bool:
        return self.stop in ("either", "residual")

    @property
    def by_error(self) -> bool:
        return self.stop in ERROR_STOPS

    @property
    def by_step(self) -> bool:
        return self.stop in ("either", "step", "step-norm")


@dataclass(frozen=True)
class Settings:
    """The method, its options and the stopping rule of one solve, with the defaults filled in.

    ``chosen`` has every setting that says how to solve, as a row would. η, ξ, γ and the kernel stay None
    there where their default is wanted, since it takes work to find.
    """

    method: Method
    chosen: Row
    options: Mapping[str, object]  # the method's own, with their defaults
    given: frozenset[str]  # the names of the settings that the caller chose
    kernel: str | None  # the one that runs, which is None for a direct method
    remark: str  # why that is not the one that was asked for, if so
    tolerance_formula: str | None = None  # what the tolerance was computed from, such as n*eps
    own_residual: UserCode | None = None
    prefers_dense: bool = False  # whether auto stands beside a user's method
    is_vouched: bool = False  # no method was named, and the last iterate gives way to a vouched X
    shift_is_auto: bool = False  # it was asked for so, and ``chosen`` has the one that this stands for
    proof: Proof | None = None  # once it has been tried, where the reference is to be proved

    @property
    def user_code(self) -> dict[str, UserCode]:
        """The user's own functions, by the setting that names each."""
        codes = {"method": self.method.code, "residual_formula": self.own_residual}
        return {setting: code for setting, code in codes.items() if code}

    @property
    def formula(self) -> str:
        """The built-in residual that the equation measures."""
        return "relative" if self.own_residual else self.chosen["residual_formula"]

    @property
    def stops_on_the_step(self) -> bool:
        return self.chosen["stop"] in ("step", "step-norm")

    @property
    def stops_on_an_error(self) -> bool:
        return self.chosen["stop"] in ERROR_STOPS

    @property
    def awaits_a_proof(self) -> bool:
        return self.chosen["reference"] == "proved" and self.proof is None

    def with_proof(self, proof: Proof) -> Settings:
        """Return these settings with the enclosure to measure errors against, or a remark on its lack."""
        remarks = [self.remark, f"the error is not proved, since {proof}" if isinstance(proof, str) else ""]
        return replace(self, proof=proof, remark="; ".join(filter(None, remarks)))

    def task(self, equation: Equation[Problem]) -> Task[Problem]:
        task = equation.task(self.chosen)
        if isinstance(equation, Compressible) and self.kernel == "compressed":
            return equation.compressed(task, self.method.family)
        if isinstance(equation, Vouchable) and self.is_vouched:
            return equation.vouched(task, None if "max_iter" in self.given else self.chosen["max_iter"])
        return task

    def preferring_dense(self, equation: Equation[Problem]) -> Settings:
        """Return the settings with the kernel that compares fairly with a user's dense method.

        A kernel that was asked for stays.
        """
        if self.chosen["kernel"]:
            return self
        method, kernel, _ = choose_kernel(equation, self.method, None, prefer_dense=True)
        return replace(self, method=method, kernel=kernel, prefers_dense=True)


_DEFAULTS: dict[Hashable, Settings] = {}


def by_default(equation: Equation[Problem]) -> Settings:
    """Return the settings where none is given. They depend on so little that they are kept."""
    if isinstance(equation, Reinterpretable):
        equation.require_one_reading()
    default = equation.default_method(Row())
    if not (default.is_vouched or methods.METHODS[default.name].family.direct):  # its rule depends on more
        return complete(equation, {})
    family = methods.METHODS[default.name].family
    shift = default.shift and equation.fullest_shift(Row(), family)
    limit = max(family.max_iter, equation.doublings() if family.doubles else 0)
    key = type(equation), default, shift, limit, equation.tolerance
    if (settings := _DEFAULTS.get(key)) is None:
        settings = _DEFAULTS[key] = complete(equation, {})
    return settings


def complete(equation: Equation[Problem], given: Given) -> Settings:
    """Parse what is given, refuse contradictions, and fill in the defaults."""
    if isinstance(equation, Reinterpretable):
        equation.require_one_reading()
    own_residual = user_code(given.get("residual_formula") or "", "residual_formula")
    plain = {**given, "method": None} | ({"residual_formula": None} if own_residual else {})
    named = [name for name in NAMES if plain.get(name) is not None]
    known = as_row({name: PARAMETERS[name].parse(given[name], equation.variables) for name in named})
    if known.get("kernel") == "auto":
        del known["kernel"]
    if "stop" not in known and (own_residual or known.get("residual_formula") not in _LEAVE_THE_STOP_ALONE):
        known["stop"], given = "residual", {**given, "stop": "residual"}
    if own_residual:
        known["residual_formula"] = own_residual.name

    shift_is_auto, choice, is_vouched = known.get("shift") == "auto", given.get("method"), False
    if choice is None:
        choice, its_shift, is_vouched = equation.default_method(known)
        known |= Row(shift=its_shift) if its_shift else Row()
    method = methods.find(choice).form_for(equation.offers)
    if known.get("shift") == "auto":
        known["shift"] = equation.fullest_shift(known, method.family)
    settings = _for_method(equation, method, known, given, own_residual)
    return replace(settings, is_vouched=is_vouched, shift_is_auto=shift_is_auto)


def _for_method(
    equation: Equation[Problem], method: Method, known: Row, given: Given, own_residual: UserCode | None
) -> Settings:
    """Return the settings for one method: the ``known`` ones, and defaults for the rest."""
    family = method.family
    chosen = as_row({name: PARAMETERS[name].default for name in NAMES})
    chosen["tolerance"] = equation.tolerance
    chosen["max_iter"] = max(family.max_iter, equation.doublings() if family.doubles else 0)
    chosen |= equation.defaults(known, family) | known
    default_formula = chosen.pop("tolerance_formula", None)  # which is no part of a case's key
    wording = formula(given["tolerance"]) if "tolerance" in known else default_formula
    if chosen["shift"] == "none" and (chosen["eta"] or chosen["xi"]):
        raise InputError(
            "contradicts the shift 'none'. Drop one of the two", "eta" if chosen["eta"] else "xi"
        )

    given_options = given.get("options") or {}
    if not isinstance(given_options, Mapping):
        raise InputError("must map names to values, such as {'depth': 3}", "options")
    options = method.read_options(given_options, equation.variables)
    chosen["method"], chosen["options"] = method.name, _recorded(method, options)

    names = {name for name in NAMES if given.get(name) is not None}
    names |= {"options"} if given_options else set()
    method, kernel, remark = choose_kernel(equation, method, chosen["kernel"], prefer_dense=False)
    return Settings(method, chosen, options, frozenset(names), kernel, remark, wording, own_residual)


def _recorded(method: Method, options: Mapping[str, object]) -> str | None:
    """The options as a row has them: ``depth=3 start=ones``."""
    plain = {} if method.is_own else PLAIN_OPTIONS
    return options_text({name: x for name, x in options.items() if name not in plain or x != plain[name]})


def stopping_rule(settings: Settings, has_error: bool) -> StoppingRule:
    """Return the rule for these settings. ``has_error`` says whether an error can be measured."""
    chosen, given = settings.chosen, settings.given
    if not settings.method.family.direct:
        is_named, limit_is_given = "stop" in given, "max_iter" in given
        needs_assurance = settings.is_vouched and not is_named
        numbers = chosen["tolerance"], chosen["stop"], chosen["max_iter"]
        is_left = needs_assurance and not given & {"max_iter", "tolerance"}
        return StoppingRule(*numbers, is_named, limit_is_given, needs_assurance, is_left)
    return direct_rule(settings, has_error)


def direct_rule(settings: Settings, has_error: bool) -> StoppingRule:
    """Return the rule for a method with one iterate and no step. Only a tolerance that was given tests it."""
    chosen, given = settings.chosen, settings.given
    if "tolerance" not in given:
        stop = "nothing"
    elif settings.stops_on_an_error and has_error:
        stop = chosen["stop"]
    else:
        stop = "residual"
    return StoppingRule(chosen["tolerance"], stop, 1, leaves_it_to_the_method=stop == "nothing")
