"""The best routing that never changes: the opponent that reconfiguration has to beat."""
