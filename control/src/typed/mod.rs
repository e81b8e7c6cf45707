//! Values as people type them: after a flag, in a settings file, in the panel or in a host.
//!
//! Each error is a phrase that says what to type instead.

mod addresses;
mod labels;
mod numbers;
mod routing;

pub use addresses::{Network, ip, listening_address, networks};
pub use labels::{
    SIGNS, any_label, offset, offset_in_seconds, offset_text, semicolon_warning, song_length,
    song_length_text,
};
pub use numbers::{
    LEVELS_DB, MAX_PRE_ROLL, MAX_TRIM_MS, SAMPLE_RATES, buffer, duration, freewheel, length, level, pre_roll,
    sample_rate, seconds, switch, trim,
};
pub use routing::{
    Places, TypedChannel, channel, channel_list, channel_status, channel_statuses, first_channel, modes,
    places,
};
