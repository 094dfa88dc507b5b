"""The exact model (Feller 2016, 4.43-4.58), its cuts and its bounds."""
