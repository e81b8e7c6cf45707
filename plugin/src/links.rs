//! The MIDI port and the Art-Net address, which are text and so cannot be parameters.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use biphase_control::{Control, Links};
use nice_plug::params::persist::PersistentField;

/// Saved with the project, and opened only once the host runs the plugin in real time.
pub struct SavedLinks {
    control: Control,
    links: Mutex<Links>,
    is_live: AtomicBool,
}

impl SavedLinks {
    pub fn new(control: Control) -> SavedLinks {
        SavedLinks { control, links: Mutex::default(), is_live: AtomicBool::new(false) }
    }

    pub fn get(&self) -> Links {
        self.links.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A port that is open stays open through a bounce, so that what is connected to it stays too.
    pub fn set_live(&self, is_live: bool) {
        self.is_live.store(is_live, Ordering::Relaxed);
        if is_live {
            self.control.link(self.get());
        }
    }
}

impl PersistentField<'_, Links> for SavedLinks {
    fn set(&self, links: Links) {
        *self.links.lock().unwrap_or_else(PoisonError::into_inner) = Links { mtc_in: None, ..links };
        self.set_live(self.is_live.load(Ordering::Relaxed));
    }

    fn map<F: Fn(&Links) -> R, R>(&self, look: F) -> R {
        look(&self.get())
    }
}
