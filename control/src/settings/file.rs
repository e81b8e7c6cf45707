//! The document as versioned TOML that people can edit.
//!
//! Version 2 adds keys to version 1, and lets a protocol have a list of destinations. It changes the
//! meaning of none, so both are read alike.

use anyhow::{Context, Result, anyhow, bail};
use biphase_dsp::engine::Mode;
use toml_edit::{Document, DocumentMut, Item};

use super::spelling::Origin;
use super::spelling::Value;
use super::{Key, Setup, keys};
use crate::text::line_at;

const VERSION: i64 = 2;
const HEADING: &str = "# Biphase's settings. Edit them while it is closed; docs/settings.md explains each.\n";

impl Setup {
    /// Reads the text of a settings file. An error names its line.
    pub fn parse(text: &str) -> Result<Setup> {
        let mut setup = Setup::default();
        setup.read(text, |_| true).map(|()| setup)
    }

    /// Whether this set-up, read from `text`, may have been saved with `--no-ltc`, which version 1 did not keep.
    pub(super) fn may_send_unasked(&self, text: &str) -> bool {
        let is_unsaid = |document: Document<&str>| {
            document.get("version").and_then(Item::as_integer) == Some(1)
                && document.iter().all(|(name, _)| plain(name) != "ltc")
        };
        let sends = self.send && self.engine.mode != Mode::Read && !self.destinations.is_empty();
        sends && self.audio.output.is_none() && Document::parse(text).is_ok_and(is_unsaid)
    }

    /// The text of a new settings file.
    pub fn to_text(&self) -> String {
        self.written_over(DocumentMut::new(), |_| true)
    }

    /// The settings that a plugin saves with its project, other than its parameters.
    pub fn to_project_text(&self) -> String {
        self.written_over(DocumentMut::new(), |key| key.retention.is_in_project()).replace(HEADING, "")
    }

    /// Whether `other` differs in any of those.
    pub fn differs_in_project(&self, other: &Setup) -> bool {
        let mut changed = self.clone();
        keys()
            .filter(|(_, key)| key.retention.is_in_project())
            .for_each(|(_, key)| (key.carry)(&mut changed, self, other));
        changed != *self
    }

    /// Takes those settings from `text`. The others are left, whatever it says of them.
    pub fn read_project_text(&mut self, text: &str) -> Result<()> {
        self.read(text, |key| key.retention.is_in_project())
    }

    fn read(&mut self, text: &str, is_wanted: impl Fn(&Key<Setup>) -> bool) -> Result<()> {
        let line = |span: Option<std::ops::Range<usize>>| line_at(text, span.map_or(0, |span| span.start));
        let document = Document::parse(text).map_err(|error| {
            let cause = error.message().lines().next().unwrap_or_default();
            anyhow!(
                "line {}: {cause}. A line is like this, with quotes: start = \"10:00:00:00\"",
                line(error.span())
            )
        })?;
        let mut given = Vec::new();
        for (name, item) in document.iter() {
            let at = line(document.key(name).and_then(|key| key.span()));
            let texts = spelling(item, text).with_context(|| {
                format!("line {at}: {name} needs a plain value, and there are no sections")
            })?;
            given.push((plain(name), texts, at));
        }
        for (_, version, at) in given.iter().filter(|(name, ..)| name == "version") {
            if !version.concat().parse().is_ok_and(|version| (1..=VERSION).contains(&version)) {
                bail!(
                    "line {at}: this Biphase reads versions up to {VERSION}, not {}; use a newer one",
                    version.concat()
                );
            }
        }
        if let Some((name, _, at)) =
            given.iter().find(|(name, ..)| name != "version" && keys().all(|(_, key)| key.name != name))
        {
            let names: Vec<_> = keys().map(|(_, key)| key.name).collect();
            bail!("line {at}: there is no setting \"{name}\". There are: {}", names.join(", "));
        }
        for (_, key) in keys().filter(|(_, key)| is_wanted(key)) {
            for (name, texts, at) in given.iter().filter(|(name, ..)| name == key.name) {
                (key.read)(self, texts, Origin::File).map_err(|error| match &texts[..] {
                    [text] => anyhow!("line {at}: {name} = \"{text}\": {error}"),
                    _ => anyhow!("line {at}: {name}: {error}"),
                })?;
            }
        }
        Ok(())
    }

    /// `document` with the values of the keys that are wanted. Comments stay, as does the spelling of
    /// what has not changed and stands alone.
    pub(super) fn written_over(
        &self,
        mut document: DocumentMut,
        is_wanted: impl Fn(&Key<Setup>) -> bool,
    ) -> String {
        let old = Setup::parse(&document.to_string()).unwrap_or_default();
        let is_new = document.is_empty() && document.trailing().as_str().is_none_or(str::is_empty);
        set(&mut document, "version", Value::Whole(VERSION), true);
        for (_, key) in keys().filter(|(_, key)| is_wanted(key)) {
            match &key.write {
                Some(write) => {
                    set(&mut document, key.name, write(self), key.is_relative || write(self) != write(&old))
                }
                // What it said is now in the keys that it stands for, and it must not overrule them.
                None => document.retain(|name, _| plain(name) != key.name),
            }
        }
        format!("{}{document}", if is_new { HEADING } else { "" })
    }
}

/// Adds a key, or if it is there and `replaces`, changes its value and keeps its comment.
fn set(document: &mut DocumentMut, name: &str, value: Value, replaces: bool) {
    let mut value: toml_edit::Value = match value {
        Value::Text(text) => text.into(),
        Value::Whole(number) => number.into(),
        Value::Real(number) => number.into(),
        Value::Switch(on) => on.into(),
        Value::List(texts) => texts.into_iter().collect(),
        Value::Rows(texts) => {
            let mut rows = toml_edit::Array::new();
            for text in texts {
                rows.push_formatted(toml_edit::Value::from(text).decorated("\n    ", ""));
            }
            rows.set_trailing(if rows.is_empty() { "" } else { "\n" });
            rows.set_trailing_comma(!rows.is_empty());
            rows.into()
        }
    };
    let spelt = document.iter().find(|(other, _)| plain(other) == name).map(|(other, _)| other.to_owned());
    match spelt.and_then(|spelt| document.get_mut(&spelt)?.as_value_mut()) {
        Some(held) if replaces => {
            *value.decor_mut() = held.decor().clone();
            *held = value;
        }
        Some(_) => {}
        None => document[name] = value.into(),
    }
}

/// `Out_Channel` is `out-channel`.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(['_', ' '], "-")
}

/// A value, or each in a list, as it would be typed after a flag. A number keeps its digits.
fn spelling(item: &Item, text: &str) -> Option<Vec<String>> {
    let one = |value: &toml_edit::Value| match value {
        toml_edit::Value::String(string) => Some(string.value().clone()),
        toml_edit::Value::Array(_) | toml_edit::Value::InlineTable(_) => None,
        other => Some(text.get(other.span()?)?.to_owned()),
    };
    match item.as_value()? {
        toml_edit::Value::Array(values) => values.iter().map(one).collect(),
        value => Some(vec![one(value)?]),
    }
}
