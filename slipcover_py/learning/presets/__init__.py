"""The `compact` and `accurate` presets: SLIPCOVER's steps, with other scores and strategies."""
