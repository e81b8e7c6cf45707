//! What there is to tell the operator about faults, the input and the routing.

use biphase_dsp::aes::Warning;
use biphase_dsp::engine::{METERED_CHANNELS, Mode, Source};

use super::{State, Status, rate_name};
use crate::show::{ActionKind, Carrier};
use crate::{ChannelNames, check_channels};

/// Something that works, but perhaps not as the user means it to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caution {
    /// A sentence or two.
    pub text: String,
    /// An output channel that code could take instead.
    pub free_output: Option<usize>,
}

impl Status {
    /// What keeps something from working, the most pressing first.
    pub fn fault(&self) -> Option<String> {
        let (input, output) = (&self.audio.input, &self.audio.output);
        let [inputs, outputs] =
            [input, output].map(|device| (device.channels > 0).then_some(device.channels));
        let missing_channel = || check_channels(&self.setup, inputs, outputs).err();
        let [first, second] =
            if self.setup.engine.mode == Mode::Generate { [output, input] } else { [input, output] };
        let device = first.fault.clone().or(second.fault.clone()).or_else(missing_channel);
        device.or(self.recorder.fault.clone()).or(self.faults.values().next().cloned())
    }

    /// All that the user should be warned of.
    pub fn cautions(&self) -> Vec<Caution> {
        let jam = "The jam has been carried over a pause by the computer's clock, and may be out. Jam again.";
        let jam = (self.is_jam_in_doubt && self.engine.jam.is_some()).then(|| jam.to_owned());
        let plain = self.backup_caution().into_iter().chain(self.audio.warnings.iter().cloned()).chain(jam);
        let plain = plain.chain(self.cue_cautions()).map(|text| Caution { text, free_output: None });
        plain.chain(self.routing_cautions()).collect()
    }

    /// What the input holds in place of code, and what to try.
    pub fn advice(&self) -> Option<String> {
        let (view, settings) = (&self.engine.incoming, &self.setup.engine);
        let elsewhere =
            (0..METERED_CHANNELS).find(|&at| self.engine.meters.has_code(at) && Some(at) != view.channel);
        let advice = match (view.peak_db, elsewhere) {
            _ if view.state != State::NoSignal => return None,
            _ if view.stalled => "No audio is arriving.",
            _ if self.engine.backup.is_some_and(|it| it.is_in_use) => return self.backup_caution(),
            _ if self.setup.source() == Source::Mtc => "No MIDI Time Code is arriving. Check the port.",
            _ if self.setup.source() == Source::ArtNet => {
                "No Art-Net time code is arriving. Check the address."
            }
            (_, Some(channel)) => {
                let channel = ChannelNames::input(settings).short(channel);
                return Some(format!("There is code on channel {channel}. Choose that channel, or Auto."));
            }
            (None, _) => "The input is silent. Check the cable and the channel.",
            (Some(0.0..), _) => "The input is clipping, and no code is found. Turn it down.",
            (Some(_), _) => "There is sound, but no time code. Check the channel.",
        };
        Some(advice.to_owned())
    }

    fn cue_cautions(&self) -> impl Iterator<Item = String> {
        let (setup, view) = (&self.setup, self.view());
        let cues = Some(&setup.show.cues).filter(|_| self.permit.cues);
        let lacks =
            |carriers: &[Carrier]| setup.destinations.iter().all(|to| !carriers.contains(&to.protocol.cues));
        let osc = cues.is_some_and(|cues| cues.sends(ActionKind::Osc)) && lacks(&[Carrier::Osc]);
        let midi = cues.is_some_and(|cues| cues.sends_midi()) && lacks(&[Carrier::Midi, Carrier::SpareMidi]);
        // A reader needs a second of code to be sure of the rate, which is when it knows the drift.
        let rate = view.rate.filter(|_| view.drift_ppm.is_some() || view.state == State::Generating);
        let beyond = cues.zip(rate).and_then(|(cues, rate)| Some((cues.beyond(rate)?, rate_name(rate))));
        [
            osc.then(|| "Cues have OSC, and there is no OSC destination to send it to.".to_owned()),
            midi.then(|| "Cues have MIDI, and there is no MIDI port to send it to.".to_owned()),
            beyond.map(|(label, rate)| {
                format!("A cue is at {label}, which {rate} fps lacks. It fires on the next frame.")
            }),
        ]
        .into_iter()
        .flatten()
    }

    fn routing_cautions(&self) -> Vec<Caution> {
        let (settings, outputs, passing) =
            (&self.setup.engine, self.audio.output.channels, self.permit.programme);
        let (input, output) = (ChannelNames::input(settings), ChannelNames::output(settings));
        // Before it is sent, too: the point is to be told in time.
        let code_out = self.permit.ltc.then_some(settings.output);
        let is_programme =
            |channel| self.engine.meters.has_sound(channel) && !self.engine.meters.has_code(channel);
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
            |subframe| self.engine.meters.has_code(input.channel(subframe)),
            |subframe| self.engine.meters.has_sound(input.channel(subframe)),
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
