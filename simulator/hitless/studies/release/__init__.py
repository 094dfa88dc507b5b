"""Releasing lightpaths in a dynamic two-layer network (Ruiz 2012, chapter 8). Everything is two-way."""
