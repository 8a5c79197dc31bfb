"""The public API. Import its names from `slipcover_py` itself."""
