"""The daily run, which carries out what staff have decided and lists new series."""
