"""Ball arithmetic: results whose every rounding is accounted for. python-flint is imported on first use."""
