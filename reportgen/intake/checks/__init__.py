"""Whether the joined network can be believed."""
