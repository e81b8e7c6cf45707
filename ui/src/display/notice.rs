//! The one thing that the display says beside the state.

use biphase_control::{State, View};
use biphase_dsp::engine::Mode;
use egui::{Color32, Context};

use crate::pass::PanelPass;
use crate::theme::{AMBER, CAPTION, RED, TEXT, VIOLET};

impl PanelPass<'_> {
    /// The most pressing thing that there is to say.
    pub(super) fn notice(&mut self, context: &Context, view: &View) -> Option<(String, Color32)> {
        let now = context.input(|input| input.time);
        self.memory.flash.take_if(|(_, until)| now >= *until);
        if let Some((text, until)) = &self.memory.flash {
            context.request_repaint_after_secs((until - now) as f32);
            return Some((text.clone(), TEXT));
        }
        if let Some(fault) = self.fault() {
            return Some((sentence(&fault), RED));
        }
        let (status, permit) = (self.status, self.status.permit);
        let caution = self.status.cautions().into_iter().next();
        let (text, colour) = match (view.state, caution) {
            _ if self.is_demo() => ("This is Biphase's own generator. No real code is read or sent.", VIOLET),
            (State::Freewheel, _) => ("The code has stopped. This time is an estimate.", AMBER),
            (State::Pooled, _) => {
                ("The code is buried in other sound. This time is pooled from many frames.", AMBER)
            }
            (State::NoSignal, _) if status.audio.warnings.is_empty() => {
                return Some((status.advice()?, CAPTION));
            }
            (_, Some(caution)) => return Some((caution.text, AMBER)),
            (State::Jammed, _) => return Some((sentence(&status.engine.jam?.to_string()), CAPTION)),
            (State::Locked, _) if self.mode() == Mode::Jam => ("Taking the jam from this code.", CAPTION),
            (State::Locked, _) if self.is_app() && permit.ltc && !permit.is_started => {
                ("No LTC goes out until you press Send. Code is loud.", CAPTION)
            }
            (State::Paused, _) if status.is_sending() => ("LTC is repeating this frame.", CAPTION),
            (State::Stopped, _) if self.is_app() => {
                ("Nothing is sent until you press Start. Code is loud.", CAPTION)
            }
            (State::Stopped, _) => ("Code is sent while the host plays.", CAPTION),
            _ => return None,
        };
        Some((text.to_owned(), colour))
    }

    fn fault(&self) -> Option<String> {
        let take = self
            .status
            .recorder
            .fault
            .clone()
            .filter(|_| self.status.recorder.armed && self.status.audio.input.fault.is_none());
        take.or(self.memory.fields.complaint().map(str::to_owned)).or_else(|| self.status.fault())
    }
}

/// Errors are written to follow a program's name, and here they stand alone.
fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain((!text.ends_with(['.', '?'])).then_some('.')).collect()
}
