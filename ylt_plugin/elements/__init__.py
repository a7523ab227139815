"""Deflection and moment fields on triangles, and the programs built from them."""
