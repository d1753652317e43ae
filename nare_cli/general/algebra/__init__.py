"""Accurate linear algebra for M-matrices and Markov chains. It knows no problem and no input."""
