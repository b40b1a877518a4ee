"""Results to Document: template context, tables, figures and Russian wording filters."""
