"""The document as plain values: its tree, markup and numbering. No code here is about heat
supply."""
