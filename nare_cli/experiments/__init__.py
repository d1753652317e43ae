"""From a config to cases, from cases to rows, and rows on disk."""
