"""Calls and puts as a consumer books them. They are derived from series; only their ISINs are stored."""
