"""Independent checks, cross-validation, comparisons and studies."""
