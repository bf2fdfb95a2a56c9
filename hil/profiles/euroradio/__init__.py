"""Euroradio over TCP, to an outside RBC or from outside on-boards. See docs/euroradio.md."""
