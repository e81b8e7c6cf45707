//! What there is to tell the operator about the input and the routing.

use biphase_dsp::aes::Warning;
use biphase_dsp::engine::{METERED_CHANNELS, Mode, Settings, Source};

use crate::{Side, State, Status};

/// A warning about the routing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caution {
    /// A sentence or two.
    pub text: String,
    /// An output channel that code could take instead.
    pub free_output: Option<usize>,
}

impl Status {
    /// What the input holds in place of code, and what to try.
    pub fn advice(&self, settings: &Settings) -> Option<String> {
        let view = &self.incoming;
        let elsewhere =
            (0..METERED_CHANNELS).find(|&at| self.meters.has_code(at) && Some(at) != view.channel);
        let advice = match (view.peak_db, elsewhere) {
            _ if view.state != State::NoSignal => return None,
            _ if view.stalled => "No audio is arriving.",
            _ if settings.source == Source::Mtc => "No MIDI Time Code is arriving. Check the port.",
            (_, Some(channel)) => {
                let channel = Side::input(settings).short(channel);
                return Some(format!("There is code on channel {channel}. Choose that channel, or Auto."));
            }
            (None, _) => "The input is silent. Check the cable and the channel.",
            (Some(0.0..), _) => "The input is clipping, and no code is found. Turn it down.",
            (Some(_), _) => "There is sound, but no time code. Check the channel.",
        };
        Some(advice.to_owned())
    }

    /// What is wrong with the routing to `outputs` channels. Programme may or may not be `passing`.
    pub fn cautions(&self, settings: &Settings, outputs: usize, passing: bool) -> Vec<Caution> {
        let (input, output) = (Side::input(settings), Side::output(settings));
        // Before it is sent, too: the point is to be told in time.
        let code_out = (settings.mode != Mode::Read).then_some(settings.output);
        let is_programme = |channel| self.meters.has_sound(channel) && !self.meters.has_code(channel);
        let Some(patch) = settings.patch else {
            let replaced =
                code_out.filter(|&channel| passing && is_programme(channel)).map(|channel| Caution {
                    text: format!("Code on channel {} replaces the sound there.", output.short(channel)),
                    free_output: (0..outputs).rfind(|&other| !is_programme(other)),
                });
            return replaced.into_iter().collect();
        };
        let warnings = patch.warnings(
            code_out.and_then(|channel| output.subframe(channel)),
            outputs.saturating_sub(settings.output_1a),
            |subframe| self.meters.has_code(input.channel(subframe)),
            |subframe| self.meters.has_sound(input.channel(subframe)),
        );
        let caution = |warning: Warning| Caution {
            text: warning.to_string(),
            free_output: match warning {
                Warning::ReplacesProgramme { free, .. } => free.map(|free| output.channel(free)),
                _ => None,
            },
        };
        warnings.into_iter().map(caution).collect()
    }
}
