"""The Laplace transform of the time until a queue's level first returns."""
