"""The published annealer of the virtual topology (Feller 2016, algorithms 4.4-4.10)."""
