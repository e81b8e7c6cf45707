//! Values as people type them: after a flag, in a settings file, in the panel or in a host.
//!
//! Each error is a phrase that says what to type instead.

mod labels;
mod numbers;
mod routing;

pub use labels::{SIGNS, offset, offset_in_seconds, offset_text, semicolon_warning};
pub use numbers::{
    LEVELS_DB, MAX_PRE_ROLL, MAX_TRIM_MS, SAMPLE_RATES, buffer, duration, freewheel, length, level, pre_roll,
    sample_rate, seconds, switch, trim,
};
pub use routing::{
    Places, TypedChannel, channel, channel_list, channel_status, channel_statuses, first_channel, modes,
    places,
};
