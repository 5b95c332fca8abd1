"""The stored series: writing them, reading them, and mirroring them."""
