"""The stationary level of a fluid queue."""
