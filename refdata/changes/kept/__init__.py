"""What is kept of a review: the submissions that were sent back, and the warnings at the decision."""
