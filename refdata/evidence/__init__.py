"""An auditor's pack for a period, which can be checked with the public key alone."""
