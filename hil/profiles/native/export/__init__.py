"""The interface as files for other tools: DBC, JSON Schema and C."""
