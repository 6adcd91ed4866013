"""A recording is cut into blocks that are decomposed apart. The units of each are then recognised in the next."""
