//! Keeps an engine in the state that is wanted, though its ring may refuse a command.

use biphase_dsp::engine::{Command, Remote, Settings};

pub(crate) struct EngineLink {
    pub remote: Remote,
    /// What the engine is known to have been given.
    settings: Option<Settings>,
    transport: (Command, u64),
    owes_jam: bool,
    is_refusing: bool,
}

impl EngineLink {
    pub fn new(remote: Remote, settings: Settings) -> EngineLink {
        EngineLink {
            remote,
            settings: Some(settings),
            transport: (Command::Stop, 0),
            owes_jam: false,
            is_refusing: false,
        }
    }

    pub fn jam_again(&mut self) {
        self.owes_jam = true;
    }

    /// Sends what has changed. What is refused is sent again at the next call, so a Stop is never lost.
    ///
    /// Returns whether the engine has just begun to refuse.
    pub fn keep(&mut self, wanted: Option<(Settings, (Command, u64))>) -> bool {
        let mut is_taken = true;
        if let Some((settings, transport)) = wanted {
            if self.settings != Some(settings) {
                // One half may have taken it, so after a refusal neither is known.
                self.settings = self.remote.send(Command::Apply(settings)).then_some(settings);
            }
            if self.transport != transport && self.remote.send(transport.0) {
                self.transport = transport;
            }
            is_taken = self.settings.is_some() && self.transport == transport;
        }
        self.owes_jam = self.owes_jam && !self.remote.send(Command::Jam);
        let is_refusing = !is_taken || self.owes_jam;
        !std::mem::replace(&mut self.is_refusing, is_refusing) && is_refusing
    }
}
