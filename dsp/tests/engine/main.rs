//! The engine, in a simulated plugin host and between simulated devices.

mod chase;
mod devices;
mod faults;
mod host;
mod jam;
mod midi;
mod pooled;
mod regenerate;
mod reopening;
mod routing;
mod stopping;
mod support;
