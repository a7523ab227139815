"""The slab as geometry, strength, supports and loads. It knows nothing of files, meshes or solvers."""
