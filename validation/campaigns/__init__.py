"""Cross-checks on many seeded tiny instances, with each failure shrunk to a minimal one."""
