"""The migration from every earlier format to today's. No other code asks which format it has read."""
