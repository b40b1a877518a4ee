"""GIS layers: their readers, and the step that makes a network of their geometry."""
