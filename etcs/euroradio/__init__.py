"""The Euroradio safety layer (SUBSET-037-2 chapter 6)."""
