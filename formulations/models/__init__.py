"""The three Pyomo models, and what they share."""
