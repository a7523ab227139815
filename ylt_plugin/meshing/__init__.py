"""Triangle meshes that follow the slab's edges, supports, zones and loads."""
