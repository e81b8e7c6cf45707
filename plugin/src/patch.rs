//! The parameters of the AES/EBU patch.

use std::sync::Arc;

use biphase_dsp::aes::{Patch, Subframe};
use biphase_dsp::engine::Settings;
use nice_plug::prelude::*;

use crate::choices::{AllocationChoice, InputsChoice, PairModeChoice};
use crate::param::{MAX_CHANNEL, change, within_range};

#[derive(Params)]
pub struct PatchParams {
    #[id = "aes_inputs"]
    inputs: EnumParam<InputsChoice>,
    #[id = "aes_input_1a"]
    input_1a: IntParam,
    #[id = "aes_output_1a"]
    output_1a: IntParam,
    #[id = "aes_allocation"]
    allocation: EnumParam<AllocationChoice>,
    #[nested(array, group = "AES")]
    lines: [LineParams; 4],
}

/// The mode of one input, and the ends of the programme channel with its number.
#[derive(Params)]
struct LineParams {
    #[id = "aes_mode"]
    mode: EnumParam<PairModeChoice>,
    /// Subframes from 1, with 0 for the guideline's.
    #[id = "aes_source"]
    source: IntParam,
    #[id = "aes_destination"]
    destination: IntParam,
}

impl PatchParams {
    /// `moved` is told where the input's 1A is, and where the output's.
    pub fn new(moved: [Arc<dyn Fn(i32) + Send + Sync>; 2]) -> PatchParams {
        let [input_1a, output_1a] = moved;
        let first = |name, moved| {
            IntParam::new(name, 1, IntRange::Linear { min: 1, max: MAX_CHANNEL }).with_callback(moved)
        };
        PatchParams {
            inputs: EnumParam::new("AES Inputs", InputsChoice::Off),
            input_1a: first("AES Input 1A", input_1a),
            output_1a: first("AES Output 1A", output_1a),
            allocation: EnumParam::new("AES Allocation", AllocationChoice::None),
            lines: [1, 2, 3, 4].map(|number| LineParams {
                mode: EnumParam::new(format!("AES Mode {number}"), PairModeChoice::NotIndicated),
                source: subframe_param(format!("AES Source {number}")),
                destination: subframe_param(format!("AES Destination {number}")),
            }),
        }
    }

    /// Safe on the audio thread.
    pub fn put_in(&self, settings: &mut Settings) {
        settings.input_1a = within_range(&self.input_1a) as usize - 1;
        settings.output_1a = within_range(&self.output_1a) as usize - 1;
        settings.patch = self.inputs.value().setting().map(|four_inputs| {
            let (mut patch, lines) = (Patch::default(), self.lines.each_ref());
            (patch.four_inputs, patch.allocation) = (four_inputs, self.allocation.value().setting());
            patch.modes = lines.map(|line| line.mode.value().setting());
            patch.sources = lines.map(|line| subframe(within_range(&line.source)));
            patch.destinations = lines.map(|line| subframe(within_range(&line.destination)));
            patch
        });
    }

    /// Tells the host of what the user changed from the first settings to the second.
    pub fn edit(&self, host: &ParamSetter, both: [&Settings; 2]) {
        change(host, &self.input_1a, both.map(|s| Some(s.input_1a as i32 + 1)));
        change(host, &self.output_1a, both.map(|s| Some(s.output_1a as i32 + 1)));
        change(host, &self.inputs, both.map(|s| InputsChoice::of(s.patch.map(|patch| patch.four_inputs))));
        // A patch that is switched off and on again comes back as it was.
        let [Some(old), Some(new)] = both.map(|s| s.patch) else { return };
        change(host, &self.allocation, [old, new].map(|patch| AllocationChoice::of(patch.allocation)));
        let number =
            |chosen: Option<Subframe>| Some(chosen.map_or(0, |subframe| subframe.index() as i32 + 1));
        for (at, line) in self.lines.iter().enumerate() {
            change(host, &line.mode, [old, new].map(|patch| PairModeChoice::of(patch.modes[at])));
            change(host, &line.source, [old, new].map(|patch| number(patch.sources[at])));
            change(host, &line.destination, [old, new].map(|patch| number(patch.destinations[at])));
        }
    }
}

fn subframe(value: i32) -> Option<Subframe> {
    Subframe::from_index(usize::try_from(value - 1).ok()?)
}

fn subframe_param(name: String) -> IntParam {
    IntParam::new(name, 0, IntRange::Linear { min: 0, max: Subframe::COUNT as i32 })
        .with_value_to_string(Arc::new(|value| {
            subframe(value).map_or("Default".to_owned(), |named| named.to_string())
        }))
        .with_string_to_value(Arc::new(|text| match text.parse::<Subframe>() {
            Ok(subframe) => Some(subframe.index() as i32 + 1),
            Err(_) => text.trim().eq_ignore_ascii_case("default").then_some(0),
        }))
}
