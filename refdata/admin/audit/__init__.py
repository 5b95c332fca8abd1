"""The auditors' pages: the trail, revisions, sign-ins, verification and evidence."""
