"""What a user adds to a model or changes in it: each part is honoured, or refused by name."""
