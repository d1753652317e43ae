"""The test problems, and problems that a user's function makes."""
