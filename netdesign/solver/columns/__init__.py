"""Column generation: a restricted master on HiGHS, over the sets that the relaxation prices."""
