"""The GSM-R network between the trains and the trackside. docs/radio.md explains the model."""
