"""Figures, in two steps: from rows and wishes to a plain description, and from that to matplotlib."""
