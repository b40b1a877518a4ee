"""Making one project of a document's tables, which repeat each other and the registers."""
