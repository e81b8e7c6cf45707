//! A cue, the list of them, and all that it takes to fire them.

use std::ops::{Deref, Range};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use biphase_dsp::time::{Label, Rate};

use super::action::checked;
use super::{Action, ActionKind, Row};
use crate::typed;

/// Messages that go out at a time code.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cue {
    /// Its frame. It has no rate of its own.
    pub label: Label,
    /// What the display counts down to.
    pub name: String,
    /// What it sends, in the order of [`ActionKind::ALL`].
    pub actions: [Action; 3],
}

impl Cue {
    /// A cue that sends nothing yet. A name that is too long is cut short.
    pub fn new(label: Label, name: &str) -> Cue {
        let name: String = name.chars().take(super::action::LONGEST_TEXT).collect();
        Cue { label: label.nearest(Rate::Fps60), name: checked(&name).unwrap_or_default(), ..Cue::default() }
    }

    /// Its name or, if it has none, what it sends.
    pub fn title(&self) -> &str {
        let texts = std::iter::once(self.name.as_str()).chain(self.actions.iter().map(Action::text));
        texts.into_iter().find(|text| !text.is_empty()).unwrap_or("Cue")
    }

    /// Whether it has a message of `kind`.
    pub fn sends(&self, kind: ActionKind) -> bool {
        !self.actions[kind as usize].text().is_empty()
    }
}

impl Row for Cue {
    const WHAT: &str = "cues";
    const MOST: usize = 50_000;
    const COLUMNS: &[&[&str]] = &[
        &["timecode", "tc", "time", "smpte"],
        &["name", "cuename", "note"],
        &["osc"],
        &["midi"],
        &["msc", "midishowcontrol"],
    ];

    fn set(&mut self, column: usize, text: &str, _: Option<Rate>) -> Result<(), String> {
        match column {
            0 => self.label = typed::any_label(text)?,
            1 => self.name = checked(text)?,
            _ => self.actions[column - 2] = Action::parse(ActionKind::ALL[column - 2], text)?,
        }
        Ok(())
    }

    fn cells(&self) -> Vec<String> {
        let actions = self.actions.iter().map(|action| action.text().to_owned());
        [self.label.to_string(), self.name.clone()].into_iter().chain(actions).collect()
    }
}

/// Cues in order of time. Those on one frame keep the order that they were given in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CueList {
    cues: Vec<Cue>,
    /// Whether any has each kind of action, and the highest frame number. A display asks at every frame.
    kinds: [bool; 3],
    highest: Option<Label>,
}

impl From<Vec<Cue>> for CueList {
    fn from(mut cues: Vec<Cue>) -> CueList {
        cues.sort_by_key(|cue| order(cue.label));
        let kinds = ActionKind::ALL.map(|kind| cues.iter().any(|cue| cue.sends(kind)));
        let highest = cues.iter().rev().map(|cue| cue.label).max_by_key(|label| label.frames());
        CueList { cues, kinds, highest }
    }
}

impl Deref for CueList {
    type Target = [Cue];

    fn deref(&self) -> &[Cue] {
        &self.cues
    }
}

impl CueList {
    /// How many come no later than `label`.
    pub fn count_through(&self, label: Label) -> usize {
        self.partition_point(|cue| order(cue.label) <= order(label))
    }

    /// Those that fire on the frame that is `frame` from midnight: with its label, or one that `rate` lacks before it.
    pub fn on_frame(&self, frame: i64, rate: Rate) -> Range<usize> {
        let [before, through] =
            [frame - 1, frame].map(|it| self.count_through(Label::from_frame_count(it, rate)));
        if frame.rem_euclid(rate.frames_per_day()) == 0 { 0..through } else { before..through }
    }

    /// Whether any has a message of `kind`.
    pub fn sends(&self, kind: ActionKind) -> bool {
        self.kinds[kind as usize]
    }

    /// Whether any has a message for a MIDI port.
    pub fn sends_midi(&self) -> bool {
        self.sends(ActionKind::Midi) || self.sends(ActionKind::Msc)
    }

    /// A cue's label whose frame number `rate` does not count up to.
    pub fn beyond(&self, rate: Rate) -> Option<Label> {
        self.highest.filter(|label| label.frames() >= rate.count())
    }
}

/// What labels are sorted by. The mark of drop frame is no part of it.
fn order(label: Label) -> [u8; 4] {
    [label.hours(), label.minutes(), label.seconds(), label.frames()]
}

/// Which of a cue's messages a destination takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    /// None.
    None,
    /// Its OSC.
    Osc,
    /// Its MIDI and MIDI Show Control.
    Midi,
    /// The same, unless there is a destination that is for those alone.
    SpareMidi,
}

/// All that it takes to fire cues, for a thread that may take no lock.
#[derive(Clone, Debug, Default)]
pub struct CuePlan {
    /// The cues.
    pub cues: Arc<CueList>,
    /// Whether the last cue passed is sent when play begins after a locate.
    pub sends_last: bool,
    /// Whether a cue waits until its own frame has been read.
    pub waits: bool,
    /// Whether a destination is [`Carrier::Midi`].
    pub has_midi_port: bool,
    /// Whether cues may fire. Every plan of a core has the same one, so that disarming waits for nothing.
    pub armed: Arc<AtomicBool>,
}

impl CuePlan {
    /// Whether cues may fire now.
    pub fn is_armed(&self) -> bool {
        self.armed.load(Ordering::Relaxed)
    }

    /// The messages of `cue` that go to a destination of `carrier`.
    pub fn packets<'a>(&self, cue: &'a Cue, carrier: Carrier) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let actions = match carrier {
            Carrier::Osc => &cue.actions[..1],
            Carrier::SpareMidi if self.has_midi_port => &[],
            Carrier::Midi | Carrier::SpareMidi => &cue.actions[1..],
            Carrier::None => &[],
        };
        actions.iter().flat_map(Action::packets)
    }
}
