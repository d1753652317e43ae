"""The equations: quadrature, the transport problem, general matrices, and their shifts."""
