"""Showing results: terminal tables, Markdown, LaTeX and plots."""
