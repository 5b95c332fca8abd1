"""All about one product on one page, with the changes that start from it."""
