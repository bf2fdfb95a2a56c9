"""The procedures of chapter 5."""
