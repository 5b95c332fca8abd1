"""A change request's pages: the draft, the review and the decision."""
