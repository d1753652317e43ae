"""When an error deserves a warning. Stored rows that have none are judged by the same rule."""

# An error above this is worth a warning, whatever the tolerance.
_LARGE = 1e-3


def error_limit(tolerance: float) -> float:
    return min(max(100 * tolerance, 1e-12), _LARGE)


def too_large(error: float, tolerance: float) -> str:
    """The start of the warning about an error, if it deserves one."""
    if error <= error_limit(tolerance):
        return ""
    how = "is far above the tolerance" if error > 100 * tolerance else "is large, and so is the tolerance"
    return f"the error {error:.1e} {how} {tolerance:.1e}"
