"""What makes history provable: digests, triggers and their verification."""
