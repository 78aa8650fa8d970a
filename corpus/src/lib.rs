//! Example programs with their expected results.
