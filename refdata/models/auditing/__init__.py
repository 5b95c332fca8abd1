"""Who changed what: requests, revisions, the ledger and sign-on identities."""
