"""From tables to an instance and back, whatever container holds the tables."""
