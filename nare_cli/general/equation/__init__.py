"""The general equation as a problem: its shifts, its errors and what follows from its solution."""
