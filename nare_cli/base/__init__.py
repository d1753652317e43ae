"""What every layer may use: errors, arrays, memory, expressions and the declared settings."""
