"""The files that users write: scenarios and rigs."""
