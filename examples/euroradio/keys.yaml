# An example, and no secret. Keep a file with real keys out of version control.
format: 1
keys:
  - {engine: 76000, country: 1, rbc: 1, kmac: 0123456789ABCDEF FEDCBA9876543210 89ABCDEF01234567}
