use biphase_dsp::time::Label;

use crate::{MarkEdit, Setup};

/// Something that the user asks for, by whatever client.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Change the settings that differ from the first set-up to the second. Others are left, so that
    /// two clients cannot undo each other's changes.
    Edit(Box<[Setup; 2]>),
    /// Start the generator or resume it, or in Regenerate and Jam start the LTC.
    Start,
    /// Stop what `Start` started.
    Stop,
    /// Have the generator stand where it is.
    Pause,
    /// Move the generator here, and make this its preset. It stays running, paused or stopped.
    Locate(Label),
    /// The same, to the start of the song at this index.
    Song(usize),
    /// Move the generator by so many frames, or its preset while it is stopped.
    Jog(i64),
    /// Arm the cues, or disarm them.
    Arm(bool),
    /// Take the time from the backup, or from the main source again.
    UseBackup(bool),
    /// Jam again, from the next good code.
    Jam,
    /// Arm the recorder, or stop it.
    Record(bool),
    /// Change the marks.
    Marks(MarkEdit),
    /// Look for devices and MIDI ports again.
    Rescan,
}

impl Command {
    /// The edit that `change` makes to `setup`.
    pub fn edit(setup: &Setup, change: impl FnOnce(&mut Setup)) -> Command {
        let mut changed = setup.clone();
        change(&mut changed);
        Command::Edit(Box::new([setup.clone(), changed]))
    }
}
