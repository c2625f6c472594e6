"""Benchmarks. Run one as `python -m benchmarks.SUBJECT.NAME`; docs/performance.md explains them."""
