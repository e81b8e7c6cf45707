//! What the recorder keeps from one input to the next.

use std::sync::Arc;

use biphase_control::Setup;

use super::queue::DiskQueue;
use super::tally::Tally;

pub struct Session {
    pub setup: Arc<Setup>,
    pub armed: bool,
    pub takes: u32,
    pub queue: DiskQueue,
    pub tally: Arc<Tally>,
}
