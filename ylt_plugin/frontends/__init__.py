"""The command line and gmsh's ONELAB menu."""
