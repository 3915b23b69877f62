"""Checks that share no arithmetic with what they check.

Everything here works out distances, costs and periods from the fields of the `Instance` as they
were given. It calls neither netdesign's cost code, solver or kernels, nor the formulations. The
repetition is deliberate: a cross-check is worth only its independence.
"""
