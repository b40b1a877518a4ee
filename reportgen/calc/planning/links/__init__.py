"""Reserve links: where they could go, what each might save, and the search among them."""
