use super::ring::{Inbox, Outbox};
use super::{Command, Report};

/// The end of the engine's rings that an ordinary thread holds.
pub struct Remote {
    pub(super) to_listener: Outbox<Command>,
    pub(super) to_sender: Outbox<Command>,
    pub(super) from_listener: Inbox<Report>,
    pub(super) from_sender: Inbox<Report>,
}

impl Remote {
    /// Gives `command` to the halves that it is for, for their next block.
    ///
    /// Returns `false` if a half that is not being run has no room for it. The other half still
    /// gets it.
    pub fn send(&mut self, command: Command) -> bool {
        let for_both = matches!(command, Command::Apply(_) | Command::Resume(_));
        let is_input = matches!(
            command,
            Command::Jam | Command::Midi { .. } | Command::ArtNet { .. } | Command::UseBackup(_)
        );
        let (for_listener, for_sender) = (for_both || is_input, !is_input);
        (!for_listener || self.to_listener.push(command)) & (!for_sender || self.to_sender.push(command))
    }

    /// Takes the reports that are waiting. Those of each half come in order.
    pub fn reports(&mut self) -> impl Iterator<Item = Report> {
        std::iter::from_fn(|| self.from_listener.pop().or_else(|| self.from_sender.pop()))
    }
}
