"""Reconfiguration that reduces delay overfulfilment (IFIP LNCS 11616). A circuit holds 1."""
