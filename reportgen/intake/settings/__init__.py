"""The settings as written to `Settings` and the climate."""
