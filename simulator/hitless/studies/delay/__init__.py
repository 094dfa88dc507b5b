"""Reconfiguration that reduces delay overfulfilment (IFIP LNCS 11616).

A circuit holds 1. Equation numbers are the paper's.
"""
