//! Peers and signals for the tests that cross crates, and for the benchmarks.

pub mod libltc;
