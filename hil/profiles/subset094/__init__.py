"""The test adaptor interface of SUBSET-094 v3.1.0, chapter 8."""
