"""A result as people read it: the summary, tables, the map and the HTML report."""
