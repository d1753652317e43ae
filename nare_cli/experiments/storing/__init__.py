"""Rows, histories and solutions on disk, and back."""
