"""Making a network of the geometry of GIS layers. Their readers are in `files/gis/`."""
