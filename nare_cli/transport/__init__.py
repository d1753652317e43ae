"""The equation of transport theory: its rules, shifts, accurate solution and scores."""
