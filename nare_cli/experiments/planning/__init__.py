"""From a config to its cases. Everything is checked before any work starts."""
