"""The shapes that tables take in schemes, turned into plain grids ahead of the table reader."""
