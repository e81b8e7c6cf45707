//! The tap reader and the disk on a real engine, run by hand so that every case is exact.

mod bench;
mod faults;
mod takes;
