"""The table of corrections: values that are laid over what the files say."""
