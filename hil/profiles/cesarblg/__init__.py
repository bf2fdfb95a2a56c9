"""The protocol between the EVC and the DMI of cesarBLG/ETCS. See docs/cesarblg.md."""
