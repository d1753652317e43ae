"""Why a converged result should not be trusted as it stands, and which settings would help."""

from collections.abc import Sequence

import numpy as np

from ..base.columns import Row, as_row, cells
from ..base.limits import Caveat, WarningKind, caveat, error_limit, too_large
from ..base.messages import Message, Remedy
from ..contract.iterate import Iterate
from .measures import Measures
from .settings import Settings


def caveats_of(
    iterate: Iterate, measures: Measures, further: Sequence[Caveat] = (), with_remedies: bool = True
) -> list[Caveat]:
    """Return each reason not to trust a converged result, and then the ``further`` ones."""
    limit = error_limit(measures.tolerance)
    if measures.is_vouched_within(iterate, limit):
        return list(further)
    error = measures.error(iterate)
    with np.errstate(all="ignore"):
        of_data = _about_the_data(iterate, measures, limit)
        found = _about_the_norm(iterate, measures)
        # Beside a large error, an entry is worth a word only if it is far worse.
        found += _about_entries(iterate, measures, max(limit, 10 * (error or 0.0)) if found else limit)
    if not found:
        return [*of_data, *further]

    no_setting_helps = _errors_are_the_references(iterate, measures)
    if no_setting_helps and of_data and measures.reference_errors(iterate).in_norm > limit:
        return [*of_data, *further]  # which already say it
    kinds = tuple(kind for each in found for kind in each.kinds)
    text = ", and ".join(each.text for each in found)
    if with_remedies and not no_setting_helps:
        text = with_remedy(text, measures)
    return [Caveat(kinds, text), *of_data, *further]


def _about_the_data(iterate: Iterate, measures: Measures, limit: float) -> list[Caveat]:
    """Return a caveat if the data themselves leave X uncertain by more than ``limit``."""
    text = measures.of_equation.data_warning(iterate)
    moved = measures.reference_errors(iterate).in_norm
    if moved > max(limit, (measures.error(iterate) or 0.0) / 10) and not text:
        text = f"in double precision, rounding or underflow may move X by about {moved:.0e}"
    return caveat(WarningKind.DOUBTFUL_DATA, text)


def _about_the_norm(iterate: Iterate, measures: Measures) -> list[Caveat]:
    """Return a caveat if the error is too large, or the residual where no error is measured."""
    if (error := measures.error(iterate)) is not None:
        return caveat(WarningKind.LARGE_ERROR, too_large(error, measures.tolerance))
    residual = measures.relative_residual(iterate)
    return caveat(WarningKind.LARGE_RESIDUAL, too_large(residual, measures.tolerance, "relative residual"))


def _about_entries(iterate: Iterate, measures: Measures, limit: float) -> list[Caveat]:
    """Return a caveat if single entries are wrong.

    A tolerance that was given is about the norm, and then only a wrong sign is told.
    """
    cause = ", as they can be under a shift" if measures.task.eta or measures.task.xi else ""
    if "tolerance" in measures.settings.given:
        least = measures.of_equation.least_entry(iterate)
        text = f"some entries are negative{cause}: the least is {least:.1e}"
        return caveat(WarningKind.NEGATIVE_ENTRIES, text) if least < 0 else []
    if not measures.of_equation.has_small_entries:
        return []
    worst = measures.entry_error(iterate) or 0.0
    if not worst > limit:
        return []
    if _errors_are_the_references(iterate, measures):
        how_far = f"rounding or underflow moves one by about {worst:.0e}, relatively"
        text = f"small entries are wrong or in doubt: {how_far}"
    else:
        text = f"small entries are wrong{cause}: the worst is off by {worst:.0e}, relatively"
    return caveat(WarningKind.SMALL_ENTRIES, text)


def _errors_are_the_references(iterate: Iterate, measures: Measures) -> bool:
    """Return whether both errors are just those of the solution that they are measured against."""
    inherited = measures.reference_errors(iterate)
    return inherited.worst_entry > 0 and inherited == (measures.error(iterate), measures.entry_error(iterate))


def with_remedy(text: str, measures: Measures) -> str:
    """Return the text with the equation's remedies. Only settings that would change are named."""
    settings, choices = measures.settings, []
    for choice in measures.equation.remedies(measures.task, measures.tolerance, settings.method.family):
        change = _what_would_change(choice, settings)
        if "method" in change:
            if not settings.method.is_own:  # an author wants to know about that method, not about another
                choices.append(change | _what_only_this_method_takes(settings))
        elif change and not ("shift" in change and settings.given & {"eta", "xi"}):  # which would stay zero
            choices.append(change | _what_would_end_it_early(choice, settings))
    if settings.method.is_own and not choices and not settings.stops_on_an_error:
        choices.append(Row(stop="error"))
    return Message(text, "; ", Remedy(*choices)) if choices else text


def _what_would_change(choice: Row, settings: Settings) -> Row:
    """Return those settings of a remedy that the run did not have already."""
    current = cells(settings.chosen)
    change = as_row({name: value for name, value in cells(choice).items() if value != current[name]})
    if change.get("tolerance", 0) > settings.chosen["tolerance"]:
        del change["tolerance"]
    if "method" in change and "stop" in choice and "stop" not in settings.given:
        change.pop("stop", None)  # the other method's default is the right one
    return change


def _what_only_this_method_takes(settings: Settings) -> Row:
    """Return the defaults of the given settings that another method would refuse."""
    chosen, undone = settings.chosen, Row()
    if settings.given & {"shift", "eta", "xi"} and chosen["shift"] != "none":
        undone["shift"] = "none"
    if chosen["eta"]:
        undone["eta"] = 0
    if chosen["xi"]:
        undone["xi"] = 0
    if chosen["gamma"]:
        undone["gamma"] = None
    if "options" in settings.given:
        undone["options"] = None
    if chosen["kernel"] == "compressed":
        undone["kernel"] = "auto"
    return undone


def _what_would_end_it_early(choice: Row, settings: Settings) -> Row:
    """Return the defaults of the given settings that would stop the run before a remedy could work."""
    chosen, undone, usual_limit = settings.chosen, Row(), settings.method.family.max_iter
    if "stop" not in choice and not settings.stops_on_the_step and chosen["residual_formula"] != "relative":
        undone["residual_formula"] = "relative"
    if "max_iter" in settings.given and chosen["max_iter"] < usual_limit:
        undone["max_iter"] = usual_limit
    return undone
