"""The trackside equipment, as pure components."""
