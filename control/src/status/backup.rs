//! What there is to say of the backup source.

use biphase_dsp::engine::Mode;

use super::{BackupView, EngineStatus, State, Status};

impl Status {
    /// The main source and the backup, in the modes that follow them.
    pub fn backup(&self) -> Option<BackupView> {
        self.engine.backup.filter(|_| self.setup.engine.mode != Mode::Generate)
    }

    /// It has no figure in it, since a console prints each caution once.
    pub(super) fn backup_caution(&self) -> Option<String> {
        let text = match self.backup()? {
            BackupView { is_in_use: true, disagrees: true, .. } => {
                "Running on the backup. The main source is back, and does not agree with it."
            }
            BackupView { is_in_use: true, main: State::Locked, .. } => {
                "Running on the backup. The main source is back, and is used again when you choose."
            }
            BackupView { is_in_use: true, .. } => "Running on the backup. The main source has no code.",
            BackupView { disagrees: true, .. } => {
                "The backup does not agree with the main source. Going over to it would be a jump."
            }
            BackupView { is_missing: true, .. } => "The backup has no code.",
            _ => return None,
        };
        Some(text.to_owned())
    }

    /// A line for the log, if the backup stands otherwise than in `old`.
    pub(crate) fn backup_news(&self, old: &EngineStatus) -> Option<String> {
        let (new, old) = (self.backup()?, old.backup.unwrap_or_default());
        match new {
            _ if new.is_in_use && !old.is_in_use => Some("the time now comes from the backup".to_owned()),
            _ if old.is_in_use && !new.is_in_use => {
                Some("the time comes from the main source again".to_owned())
            }
            BackupView { disagrees: true, lead_ms: Some(lead), .. } if !old.disagrees => {
                Some(format!("the backup does not agree with the main source: it is {lead:+} ms from it"))
            }
            _ => (new.is_missing && !old.is_missing).then(|| "the backup has no code".to_owned()),
        }
    }
}
