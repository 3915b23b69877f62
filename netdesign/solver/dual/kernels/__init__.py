"""The compiled loops of pricing and of the bundle method."""
