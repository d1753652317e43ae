"""The accurate X that errors are measured against. A sweep needs it for many rows, so the latest are kept."""

import threading

from ...base.arrays import frozen
from .models import Checked
from .vouching import NotVouchedError, Vouched, vouched

# Beyond the very latest, solutions are kept up to this many bytes in all, and this many in number.
_MOST_BYTES, _MOST_KEPT = 32e6, 1024

# The vouched X, or the reason why there is none.
Reference = Vouched | str

_KEPT: dict[str, Reference] = {}  # the least recently used first
_LOCK = threading.Lock()


def reference(model: Checked) -> Reference:
    """Return the reference of an equation, and solve for it if it is not kept."""
    with _LOCK:
        found = _KEPT.get(model.exact_data.digest())
    if found is None:
        try:
            found = vouched(model)
            frozen(found.x)
        except NotVouchedError as error:
            found = str(error)
    keep(model, found)
    return found


def keep(model: Checked, found: Reference) -> None:
    """Keep this as the latest, and drop the oldest if there are too many."""
    key = model.exact_data.digest()
    with _LOCK:
        _KEPT.pop(key, None)
        _KEPT[key] = found
        size = sum(map(_bytes_of, _KEPT.values()))
        while len(_KEPT) > _MOST_KEPT or (size > _MOST_BYTES and len(_KEPT) > 1):
            size -= _bytes_of(_KEPT.pop(next(iter(_KEPT))))


def _bytes_of(found: Reference) -> int:
    return 0 if isinstance(found, str) else found.x.nbytes


def forget() -> None:
    """Drop what is kept, so that a timing includes the reference."""
    with _LOCK:
        _KEPT.clear()
