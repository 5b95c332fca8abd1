"""Released names that the product no longer uses. They stay for the programs that do."""
