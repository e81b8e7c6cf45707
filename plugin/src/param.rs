//! Reading and changing one parameter.

use nice_plug::prelude::*;

/// More than any layout has, so that wider layouts will not move a host's automation.
pub const MAX_CHANNEL: i32 = 64;

/// nice-plug loads saved values unchecked, and damaged state must not reach the engine.
pub fn within_range<P: Param<Plain: PartialOrd>>(param: &P) -> P::Plain {
    let (value, least, most) =
        (param.modulated_plain_value(), param.preview_plain(0.0), param.preview_plain(1.0));
    match value {
        value if value > most => most,
        value if value >= least => value,
        _ => least,
    }
}

/// Tells the host of a change from `old` to `new`, if it is one.
pub fn change<P: Param>(host: &ParamSetter, param: &P, [old, new]: [Option<P::Plain>; 2]) {
    if let Some(value) = new.filter(|new| Some(new) != old.as_ref()) {
        host.begin_set_parameter(param);
        host.set_parameter(param, value);
        host.end_set_parameter(param);
    }
}
