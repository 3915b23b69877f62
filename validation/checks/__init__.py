"""Run any method on one instance, and check what it claims."""
