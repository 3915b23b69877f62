"""The project's own benchmarks: `auto` against the exact models, and `auto` at scale."""
