//! The one thing that the display says beside the state.

use biphase_control::{State, View, check_channels};
use biphase_dsp::engine::Mode;
use egui::{Color32, Context};

use crate::desk::Desk;
use crate::theme::{AMBER, CAPTION, RED, TEXT, VIOLET};

impl Desk<'_> {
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
        let (status, settings) = (&self.shown.status, &self.setup.settings);
        let caution = self.cautions().into_iter().next();
        let (text, colour) = match (view.state, caution) {
            _ if self.is_demo() => ("This is Biphase's own generator. No real code is read or sent.", VIOLET),
            (State::Freewheel, _) => ("The code has stopped. This time is an estimate.", AMBER),
            (State::NoSignal, _) => return Some((status.advice(settings)?, CAPTION)),
            (_, Some(caution)) => return Some((caution.text, AMBER)),
            (State::Jammed, _) => return Some((sentence(&status.jam?.to_string()), CAPTION)),
            (State::Locked, _) if self.mode() == Mode::Jam => ("Taking the jam from this code.", CAPTION),
            (State::Locked, _) if self.mode() != Mode::Read && !settings.send_ltc => {
                ("No LTC goes out until you press Send. Code is loud.", CAPTION)
            }
            (State::Stopped, _) if self.is_app() => {
                ("Nothing is sent until you press Start. Code is loud.", CAPTION)
            }
            (State::Stopped, _) => ("Code is sent while the host plays.", CAPTION),
            _ => return None,
        };
        Some((text.to_owned(), colour))
    }

    fn fault(&self) -> Option<String> {
        let (devices, notes) = (self.devices(), &self.shown.notes);
        let faults = [
            devices
                .filter(|devices| devices.recorder.armed)
                .and_then(|devices| devices.recorder.fault.as_deref()),
            self.memory.fields.complaint(),
            devices.and_then(|devices| devices.fault.as_deref()),
            notes.link_fault.as_deref(),
            notes.marks_fault.as_deref(),
        ];
        let [inputs, outputs] =
            <[usize; 2]>::from(self.wrapper.channels()).map(|count| (count > 0).then_some(count));
        let missing = || check_channels(&self.setup.settings, inputs, outputs).err();
        faults.into_iter().flatten().next().map(str::to_owned).or_else(missing)
    }
}

/// Errors are written to follow a program's name, and here they stand alone.
fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain((!text.ends_with(['.', '?'])).then_some('.')).collect()
}
