"""The kinds of file and object that hold tables."""
