//! Every setting of the engine is a parameter, so the host saves it, undoes it and knows when it has changed.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::time::Duration;

use biphase_control::Control;
use biphase_control::typed::{self, LEVELS_DB, MAX_TRIM_MS};
use biphase_dsp::engine::{Backup, Settings};
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::choices::{FormatChoice, ModeChoice, RateChoice};
use crate::param::{MAX_CHANNEL, change, within_range};
use crate::patch::PatchParams;
use crate::saved::{STATE_VERSION, SavedMarks, SavedSetup};

/// The top of the freewheel's range, in seconds, which stands for no end.
const FOR_EVER: f32 = 3600.0;
/// A day of time code at the slowest rates.
const MAX_OFFSET_SECONDS: i32 = 86_487;
/// How the ids of the menu parameters begin.
const MENUS: [&str; 6] = ["mode", "rate", "user_format", "aes_inputs", "aes_allocation", "aes_mode_"];

#[derive(Params)]
pub struct BiphaseParams {
    #[persist = "state_version"]
    state_version: AtomicU32,
    #[persist = "setup"]
    setup: SavedSetup,
    #[persist = "marks"]
    marks: SavedMarks,
    #[id = "mode"]
    mode: EnumParam<ModeChoice>,
    #[id = "rate"]
    rate: EnumParam<RateChoice>,
    /// From 1, with 0 to find it.
    #[id = "input_channel"]
    input: IntParam,
    #[id = "output_channel"]
    output: IntParam,
    #[id = "start_hours"]
    hours: IntParam,
    #[id = "start_minutes"]
    minutes: IntParam,
    #[id = "start_seconds"]
    seconds: IntParam,
    #[id = "start_frames"]
    frames: IntParam,
    #[id = "level"]
    level: FloatParam,
    #[id = "free_run"]
    free_run: BoolParam,
    #[id = "mute_code"]
    mute_code: BoolParam,
    /// The user bits are in halves because hosts keep a parameter in a 32-bit float.
    #[id = "user_bits_high"]
    user_high: IntParam,
    #[id = "user_bits_low"]
    user_low: IntParam,
    #[id = "user_format"]
    user_format: EnumParam<FormatChoice>,
    #[id = "pass_user_bits"]
    pass_user_bits: BoolParam,
    #[id = "freewheel"]
    freewheel: FloatParam,
    /// The offset is real time, in two parts for the same reason as the user bits.
    #[id = "offset_seconds"]
    offset_seconds: IntParam,
    #[id = "offset_milliseconds"]
    offset_ms: FloatParam,
    #[id = "trim"]
    trim_ms: FloatParam,
    #[nested]
    patch: PatchParams,
    /// From 1, with 0 for none. It is last, since some hosts know a parameter by its place.
    #[id = "backup_channel"]
    backup: IntParam,
}

impl BiphaseParams {
    pub fn new(control: Control) -> BiphaseParams {
        let whole = |name: &str, min, max| IntParam::new(name, min, IntRange::Linear { min, max });
        let hex = |name| {
            whole(name, 0, 0xFFFF)
                .with_value_to_string(Arc::new(|bits| format!("{bits:04X}")))
                .with_string_to_value(Arc::new(|text| i32::from_str_radix(text.trim(), 16).ok()))
        };
        let levels = FloatRange::Linear { min: *LEVELS_DB.start(), max: *LEVELS_DB.end() };
        let milliseconds = |name: &str, most: f32| {
            FloatParam::new(name, 0.0, FloatRange::Linear { min: -most, max: most })
                .with_unit(" ms")
                .with_value_to_string(formatters::v2s_f32_rounded(3))
        };
        let offsets = IntRange::Linear { min: -MAX_OFFSET_SECONDS, max: MAX_OFFSET_SECONDS };
        let (input, input_1a) = channel("Input Channel", 0);
        let (output, output_1a) = channel("Output Channel", 1);
        let backup = whole("Backup Channel", 0, MAX_CHANNEL)
            .with_value_to_string(Arc::new(|n| if n == 0 { "Off".to_owned() } else { n.to_string() }))
            .with_string_to_value(Arc::new(|text| {
                text.trim().eq_ignore_ascii_case("off").then_some(0).or(text.trim().parse().ok())
            }));
        BiphaseParams {
            backup,
            marks: SavedMarks(control.clone()),
            setup: SavedSetup(control),
            state_version: STATE_VERSION.into(),
            mode: EnumParam::new("Mode", ModeChoice::Read),
            rate: EnumParam::new("Rate", RateChoice::Auto),
            input,
            output,
            patch: PatchParams::new([input_1a, output_1a]),
            hours: whole("Start Hours", 0, 23),
            minutes: whole("Start Minutes", 0, 59),
            seconds: whole("Start Seconds", 0, 59),
            frames: whole("Start Frames", 0, 59),
            level: FloatParam::new("Level", Settings::default().level_db, levels)
                .with_unit(" dBFS")
                .with_value_to_string(formatters::v2s_f32_rounded(1)),
            free_run: BoolParam::new("Free Run", false),
            mute_code: BoolParam::new("Mute Code", false),
            user_high: hex("User Bits 8-5"),
            user_low: hex("User Bits 4-1"),
            user_format: EnumParam::new("User Bits Format", FormatChoice::Hex),
            pass_user_bits: BoolParam::new("Pass User Bits", true),
            freewheel: freewheel(),
            offset_seconds: IntParam::new("Offset Seconds", 0, offsets).with_unit(" s"),
            offset_ms: milliseconds("Offset Milliseconds", 1000.0),
            trim_ms: milliseconds("Trim", MAX_TRIM_MS as f32),
        }
    }

    /// The settings that the parameters stand for. Safe on the audio thread.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.mode = self.mode.value().setting();
        settings.rate = self.rate.value().setting();
        settings.input = (within_range(&self.input) as usize).checked_sub(1);
        settings.backup = (within_range(&self.backup) as usize).checked_sub(1).map(Backup::Channel);
        settings.output = within_range(&self.output) as usize - 1;
        let [hours, minutes, seconds, frames] = self.start().map(|field| within_range(field) as u8);
        // Every label exists at 60. The engine takes the nearest at the rate that it sends.
        settings.start = Label::new(hours, minutes, seconds, frames, Rate::Fps60).unwrap_or_default();
        settings.level_db = within_range(&self.level);
        settings.free_run = self.free_run.value();
        settings.mute_code = self.mute_code.value();
        settings.user_bits =
            UserBits((within_range(&self.user_high) << 16 | within_range(&self.user_low)) as u32);
        settings.flags.user_format = self.user_format.value().setting();
        settings.pass_user_bits = self.pass_user_bits.value();
        settings.freewheel = match within_range(&self.freewheel) {
            FOR_EVER => Duration::MAX,
            seconds => Duration::from_millis((seconds * 1e3).round() as u64),
        };
        let [offset, trim] = [&self.offset_ms, &self.trim_ms].map(|ms| f64::from(within_range(ms)) / 1e3);
        settings.offset = Position::from_seconds(f64::from(within_range(&self.offset_seconds)) + offset);
        settings.trim = Position::from_seconds(trim);
        self.patch.put_in(&mut settings);
        settings
    }

    /// Tells the host of what the user changed from `old` to `new`.
    pub fn edit(&self, host: &ParamSetter, old: &Settings, new: &Settings) {
        let both = [old, new];
        self.patch.edit(host, both);
        change(host, &self.mode, both.map(|s| ModeChoice::of(s.mode)));
        change(host, &self.rate, both.map(|s| RateChoice::of(s.rate)));
        change(host, &self.input, both.map(|s| Some(s.input.map_or(0, |channel| channel as i32 + 1))));
        change(host, &self.output, both.map(|s| Some(s.output as i32 + 1)));
        let backup =
            |backup| if let Some(Backup::Channel(channel)) = backup { channel as i32 + 1 } else { 0 };
        change(host, &self.backup, both.map(|s| Some(backup(s.backup))));
        let fields = [Label::hours, Label::minutes, Label::seconds, Label::frames];
        for (param, field) in self.start().into_iter().zip(fields) {
            change(host, param, both.map(|s| Some(field(s.start).into())));
        }
        change(host, &self.level, both.map(|s| Some(s.level_db)));
        change(host, &self.free_run, both.map(|s| Some(s.free_run)));
        change(host, &self.mute_code, both.map(|s| Some(s.mute_code)));
        change(host, &self.user_high, both.map(|s| Some((s.user_bits.0 >> 16) as i32)));
        change(host, &self.user_low, both.map(|s| Some((s.user_bits.0 & 0xFFFF) as i32)));
        change(host, &self.user_format, both.map(|s| FormatChoice::of(s.flags.user_format)));
        change(host, &self.pass_user_bits, both.map(|s| Some(s.pass_user_bits)));
        change(host, &self.freewheel, both.map(|s| Some(s.freewheel.as_secs_f32().min(FOR_EVER))));
        change(host, &self.offset_seconds, both.map(|s| Some(s.offset.seconds() as i32)));
        change(host, &self.offset_ms, both.map(|s| Some((s.offset.seconds().fract() * 1e3) as f32)));
        change(host, &self.trim_ms, both.map(|s| Some((s.trim.seconds() * 1e3) as f32)));
    }

    /// Sets a parameter to the value that it has: nice-plug has no other way to say that a project needs saving.
    pub fn touch(&self, host: &ParamSetter) {
        change(host, &self.pass_user_bits, [None, Some(self.pass_user_bits.unmodulated_plain_value())]);
    }

    fn start(&self) -> [&IntParam; 4] {
        [&self.hours, &self.minutes, &self.seconds, &self.frames]
    }
}

/// Drops the saved values that nice-plug cannot load safely.
pub fn drop_unsafe(state: &mut PluginState) {
    state.params.retain(|id, value| match *value {
        // nice-plug takes a number for a menu, which is saved by name, and panics at the next save.
        // A number far outside every range overflows its arithmetic.
        ParamValue::I32(number) => {
            number.unsigned_abs() < 1 << 30 && !MENUS.iter().any(|menu| id.starts_with(menu))
        }
        _ => true,
    });
}

/// A channel from 1, with 0 for Auto, that can be typed as a subframe; and what to tell where 1A is.
fn channel(name: &str, least: i32) -> (IntParam, Arc<dyn Fn(i32) + Send + Sync>) {
    let first = Arc::new(AtomicUsize::new(0));
    let moved = first.clone();
    let parse = move |text: &str| {
        Some(typed::channel(text, first.load(Ordering::Relaxed)).ok()?.map_or(0, |at| at as i32 + 1))
    };
    let param = IntParam::new(name, least, IntRange::Linear { min: least, max: MAX_CHANNEL })
        .with_value_to_string(Arc::new(|n| if n == 0 { "Auto".to_owned() } else { n.to_string() }))
        .with_string_to_value(Arc::new(parse));
    (param, Arc::new(move |number| moved.store(number.clamp(1, MAX_CHANNEL) as usize - 1, Ordering::Relaxed)))
}

fn freewheel() -> FloatParam {
    let range = FloatRange::Skewed { min: 0.0, max: FOR_EVER, factor: 0.2 };
    FloatParam::new("Freewheel", Settings::default().freewheel.as_secs_f32(), range)
        .with_value_to_string(Arc::new(|seconds| {
            if seconds >= FOR_EVER { "For ever".to_owned() } else { format!("{seconds:.2} s") }
        }))
        .with_string_to_value(Arc::new(|text| Some(typed::freewheel(text).ok()?.as_secs_f32().min(FOR_EVER))))
}
