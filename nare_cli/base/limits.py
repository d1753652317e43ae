"""When an error deserves a warning. Stored rows that have none are judged by the same rule."""

# An error above this is worth a warning, whatever the tolerance.
_LARGE = 1e-3

# The starts of the warnings that leave the error in the norm in no doubt, and what joins two warnings.
SMALL_ENTRIES, NEGATIVE_ENTRIES = "small entries are wrong", "some entries are negative"
OTHER_ITERATES = "the iterates are not the dense kernel's"
BESIDES = ". Besides, "


def error_limit(tolerance: float) -> float:
    return min(max(100 * tolerance, 1e-12), _LARGE)


def too_large(error: float, tolerance: float) -> str:
    """The start of the warning about an error, if it deserves one."""
    if error <= error_limit(tolerance):
        return ""
    how = "is far above the tolerance" if error > 100 * tolerance else "is large, and so is the tolerance"
    return f"the error {error:.1e} {how} {tolerance:.1e}"


def doubts_the_norm(warning: str) -> bool:
    harmless = (SMALL_ENTRIES, NEGATIVE_ENTRIES, OTHER_ITERATES)
    return bool(warning) and not all(part.startswith(harmless) for part in warning.split(BESIDES))
