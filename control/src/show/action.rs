//! What a cue sends.

use super::{midi, osc};

/// The longest name or action, in characters.
pub(super) const LONGEST_TEXT: usize = 1000;

/// A kind of message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    /// An OSC address and its arguments.
    Osc,
    /// A MIDI note, controller or program.
    Midi,
    /// A MIDI Show Control command.
    Msc,
}

impl ActionKind {
    /// Every kind, in the order in which a cue has them.
    pub const ALL: [ActionKind; 3] = [ActionKind::Osc, ActionKind::Midi, ActionKind::Msc];

    /// Its column in a cue sheet.
    pub const fn column(self) -> &'static str {
        ["osc", "midi", "msc"][self as usize]
    }

    /// An action of this kind, to show the form.
    pub const fn example(self) -> &'static str {
        ["/cue/12/start 1", "note 60 127 ch 1", "go 12.5"][self as usize]
    }
}

/// A message as it was typed, and as it goes out. The default sends nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Action {
    text: String,
    packets: Vec<Vec<u8>>,
}

impl Action {
    /// Reads an action. The error is a phrase that says what to type instead.
    pub fn parse(kind: ActionKind, text: &str) -> Result<Action, String> {
        let text = checked(text)?;
        let packets = match kind {
            _ if text.is_empty() => Vec::new(),
            ActionKind::Osc => vec![osc::packet(&text)?],
            ActionKind::Midi => midi::channel_messages(&text)?,
            ActionKind::Msc => vec![midi::show_control(&text)?],
        };
        Ok(Action { text, packets })
    }

    /// As it was typed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of each message.
    pub fn packets(&self) -> impl Iterator<Item = &[u8]> {
        self.packets.iter().map(Vec::as_slice)
    }
}

/// `text` as one line with nothing round it, unless it is too long.
pub(super) fn checked(text: &str) -> Result<String, String> {
    if text.chars().count() > LONGEST_TEXT {
        return Err(format!("it is longer than {LONGEST_TEXT} characters"));
    }
    let lines: Vec<_> = text.split(char::is_control).map(str::trim).filter(|part| !part.is_empty()).collect();
    // A file's no-break spaces are made plain as it is read, and a name must come back as it was.
    Ok(lines.join(" ").replace('\u{a0}', " "))
}
