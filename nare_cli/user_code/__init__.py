"""Loading a user's own functions, and recording which files they read."""
