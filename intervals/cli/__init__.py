"""The `intervals` command."""
