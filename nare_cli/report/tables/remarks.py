"""What goes under a table of results: warnings, and why cases were skipped or went wrong."""

import re

from ..content.differences import differing, separating
from ..content.frame import Frame
from ..content.text import plain
from ..content.wording import described

_MOST = 4
_LINE = 80


def warning_line(frame: Frame) -> str:
    """Return one warning in full or, for several, how many there are, the worst, and where the rest is."""
    warned = [k for k, warning in enumerate(frame.values("warning")) if warning]
    if not warned:
        return ""
    errors = frame.numbers("error")
    worst = max(warned, key=lambda k: errors[k] or 0.0)
    place = plain(described(frame, separating(frame, [], differing(frame)))[worst])
    place, text = place and f" ({place})", str(frame.values("warning")[worst])
    if len(warned) == 1:
        return f"Warning{place}: {text}"

    about_the_error = re.match(r"the (error \S+)", text)
    gist = f"worst {about_the_error[1]}" if about_the_error else "worst: " + re.split("[:;,] ", text)[0]
    start, end = f"Warning: {len(warned)} results, {gist}", "; see the CSV's warnings."
    return start + place + end if len(start + place + end) <= _LINE else start + end


def reasons(frame: Frame) -> list[str]:
    """Why cases did not converge, with whose each reason is, and then why others were skipped."""
    told = [k for k, row in enumerate(frame.rows) if row.get("message") and row["status"] != "max_iter"]
    having: dict[tuple[str, str | None], list[int]] = {}
    for k in told:
        having.setdefault((frame.rows[k]["status"], frame.rows[k]["message"]), []).append(k)
    wrong = [
        f"{status}{_whose(frame, indices)}: {message}"
        for (status, message), indices in having.items()
        if status != "skipped"
    ]
    skipped = [f"skipped: {message}" for status, message in having if status == "skipped"]
    return _a_few(wrong, _MOST) + _a_few(skipped, 1)


def _whose(frame: Frame, indices: list[int]) -> str:
    """Return what these rows have in common among the settings that differ, in brackets."""
    part, names = frame.take(indices), separating(frame, [], differing(frame))
    shared = [name for name in names if not part.varies(name)]
    place = plain(described(frame, shared or names)[indices[0]])
    more = "" if shared or len(indices) == 1 else f", and {len(indices) - 1} more"
    return f" ({place}{more})" if place and len(indices) < len(frame) else ""


def _a_few(reasons: list[str], kept_of_many: int) -> list[str]:
    found = list(dict.fromkeys(reasons))
    if len(found) <= _MOST:
        return found
    return [*found[:kept_of_many], f"The CSV's message column has {len(found) - kept_of_many} more reasons."]
