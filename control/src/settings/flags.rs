//! Puts flags over a document. The command line only has to say which were given.

use super::spelling::Origin;
use super::{Form, Key, Setup, keys};

/// A flag that was given.
pub struct Flag {
    /// The name of its key.
    pub key: &'static str,
    /// Its value, or one for each time that a list was given. A switch is `true` or `false`.
    pub texts: Vec<String>,
}

impl Setup {
    /// Changes what `flags` name, and what they imply. Returns a warning for each that will do nothing.
    pub fn apply_flags(&mut self, flags: &[Flag]) -> Result<Vec<String>, String> {
        let given =
            keys().filter_map(|(_, key)| Some((key, flags.iter().find(|flag| flag.key == key.name)?)));
        for (key, flag) in given.clone() {
            (key.read)(self, &flag.texts, Origin::Flag)
                .map_err(|error| format!("{}: {error}", typed(key, flag, true)))?;
            for (_, other) in keys().filter(|(_, other)| flags.iter().all(|flag| flag.key != other.name)) {
                for (_, text) in key.implies.iter().filter(|(name, _)| *name == other.name) {
                    (other.read)(self, &[(*text).to_owned()], Origin::Flag)?;
                }
            }
        }
        let warnings = given.flat_map(|(key, flag)| {
            let idle = (key.idle)(self)
                .map(|why| format!("{} has no effect, because {why}", typed(key, flag, false)));
            let caution = (key.caution)(self, &flag.texts.concat())
                .map(|why| format!("{}: {why}", typed(key, flag, true)));
            idle.into_iter().chain(caution)
        });
        Ok(warnings.collect())
    }
}

/// The flag as it was typed, with its value if that is wanted and short.
fn typed(key: &Key<Setup>, flag: &Flag, with_value: bool) -> String {
    match (key.form, &flag.texts[..]) {
        (Form::Switch | Form::SwitchWith(_), [off]) if off == "false" => format!("--no-{}", key.name),
        (Form::Value | Form::ValueOr(_) | Form::List(_), [text]) if with_value && text.len() <= 40 => {
            format!("--{} {text}", key.name)
        }
        _ => format!("--{}", key.name),
    }
}
