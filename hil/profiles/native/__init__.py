"""The profile of etcs-hil itself. docs/native.md gives every byte."""
