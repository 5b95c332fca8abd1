"""Speed and memory on real installations. `make bench` measures them; docs/performance.md has the figures."""
