"""The Lagrangian solver: stages, the dual ascent, designs, and branch and bound."""
