"""Which strikes an expiry needs: grids, ladders, and the model that it is on."""
