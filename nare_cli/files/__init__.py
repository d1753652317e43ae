"""From bytes to plain arrays, and back. Nothing here knows an equation."""
