"""The strips layout: D in strips of up to `LANES` columns, each swept by one vector wavefront."""
