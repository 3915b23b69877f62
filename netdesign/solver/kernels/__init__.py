"""The compiled loops. They allocate nothing: their callers own every array."""
