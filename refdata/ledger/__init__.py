"""One signed chain of everything that happens. docs/ledger.md describes its format."""
