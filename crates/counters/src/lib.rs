//! Checked event counts for a region of code, from Linux perf or Callgrind.
