"""The problem: instances, outages, designs and what they cost."""
