//! The drivers of a host that can load only one at a time, as ASIO can.

use std::sync::{Arc, Weak};

use anyhow::{Result, ensure};

/// Keeps the list from when no driver ran. While one does, cpal's own list stops short, even of that one.
pub(crate) struct Roster<D> {
    drivers: Vec<D>,
    running: Weak<String>,
}

/// Says that a driver is running, until it is dropped.
pub(crate) type Lease = Arc<String>;

impl<D: Clone> Roster<D> {
    pub const fn new() -> Roster<D> {
        Roster { drivers: Vec::new(), running: Weak::new() }
    }

    /// All the drivers. `load_each` is called only if none is running.
    pub fn list(&mut self, load_each: impl FnOnce() -> Vec<D>) -> Vec<D> {
        if self.running.strong_count() == 0 {
            self.drivers = load_each();
        }
        self.drivers.clone()
    }

    /// To be taken before a stream of driver `name` is opened, and dropped after it.
    pub fn lease(&mut self, name: &str) -> Result<Lease> {
        let lease = self.running.upgrade().unwrap_or_else(|| Arc::new(name.to_owned()));
        ensure!(
            *lease == name,
            "ASIO runs one driver at a time, and {lease} is running; choose the same for the input and the output"
        );
        self.running = Arc::downgrade(&lease);
        Ok(lease)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_driver_is_listed_while_one_runs_and_no_other_is_loaded() {
        let mut roster = Roster::new();
        assert_eq!(roster.list(|| vec!["MOTU", "RME"]), ["MOTU", "RME"]);
        let [input, output] = ["RME"; 2].map(|name| roster.lease(name).unwrap());
        drop(input);
        assert_eq!(roster.list(|| panic!("a driver was loaded")), ["MOTU", "RME"]);
        assert!(roster.lease("MOTU").unwrap_err().to_string().contains("RME is running"));
        drop(output);
        assert_eq!(roster.list(|| vec!["MOTU"]), ["MOTU"]);
        assert!(roster.lease("MOTU").is_ok());
    }
}
