//! Peers and signals for the tests that cross crates, and for the benchmarks.

pub mod chase;
pub mod clap;
pub mod desktop;
pub mod imports;
pub mod libltc;
pub mod node;
pub mod osc;
pub mod pipewire;
pub mod programs;
pub mod servers;
pub mod signal;
pub mod timeline;
pub mod unpacked;
pub mod vst3;
