//! The definition of a program, executed.
