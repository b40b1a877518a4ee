"""The chapter's figures, drawn with matplotlib."""
