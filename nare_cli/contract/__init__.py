"""What an equation offers, what a method is given, and what it yields.

``transport`` and ``general`` each implement these protocols, and shared code knows no more of either.
"""
