"""Records as documents, and the whole data set as of a revision."""
