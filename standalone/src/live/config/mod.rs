//! The settings file: versioned TOML that people can edit, with a key for each flag.

mod keys;
#[cfg(test)]
mod tests;
mod text;

use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use biphase_control::{Setup, Start, replace_file};
use cpal::HostId;
use toml_edit::{Document, DocumentMut, Item, Value};

use keys::KEYS;

const VERSION: i64 = 1;
const HEADING: &str = "# Biphase's settings. Edit them while it is closed; docs/settings.md explains each.\n";
/// A real file is a kilobyte or two.
const LARGEST: u64 = 1 << 20;

/// All that a run is to do.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub setup: Setup,
    pub host: Option<HostId>,
    /// The names of the input and the output, where they are not the defaults.
    pub devices: [Option<String>; 2],
    /// Whether the mode's code goes out at once.
    pub sends: bool,
}

impl Default for Plan {
    fn default() -> Plan {
        Plan {
            setup: Setup { from_time_of_day: true, ..Setup::default() },
            host: None,
            devices: [None, None],
            sends: false,
        }
    }
}

impl Plan {
    pub fn start(&self) -> Start {
        if self.setup.from_time_of_day { Start::TimeOfDay } else { Start::Preset(self.setup.settings.start) }
    }

    /// Reads the set-up with this name, or at this path.
    pub fn named(name: &str) -> Result<Plan> {
        let path = named_path(name)?;
        let (plan, _) = load(&path)?.with_context(|| {
            let files = folder()
                .and_then(|folder| Ok(folder.join("setups").read_dir()?))
                .into_iter()
                .flatten()
                .flatten();
            let mut names: Vec<_> = files
                .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
                .collect();
            names.sort();
            let others = if names.is_empty() {
                "make one with --save-config".to_owned()
            } else {
                format!("there are {}", names.join(", "))
            };
            format!("there is no set-up at {}; {others}", path.display())
        })?;
        Ok(plan)
    }

    /// Writes a new set-up, and returns where.
    pub fn save_as(&self, name: &str) -> Result<PathBuf> {
        let path = named_path(name)?;
        ensure!(!path.exists(), "{} exists; choose another name, or remove it", path.display());
        let written = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| {
            std::fs::File::create_new(&path)?.write_all(self.written_over(DocumentMut::new()).as_bytes())
        });
        written.with_context(|| format!("cannot write {}", path.display())).map(|()| path)
    }

    /// `document` with this plan's values. Comments stay, as does the spelling of what has not changed.
    fn written_over(&self, mut document: DocumentMut) -> String {
        let old = Plan::parse(&document.to_string()).unwrap_or_default();
        let heading = if document.is_empty() && document.trailing().as_str().is_none_or(str::is_empty) {
            HEADING
        } else {
            ""
        };
        document.entry("version").or_insert(VERSION.into());
        for key in KEYS {
            let spelt =
                document.iter().find(|(name, _)| plain(name) == key.name).map(|(name, _)| name.to_owned());
            let mut value = (key.write)(self);
            match spelt.and_then(|name| document.get_mut(&name)?.as_value_mut()) {
                Some(_)
                    if value.to_string() == (key.write)(&old).to_string() && !keys::is_relative(key.name) => {
                }
                Some(held) => {
                    *value.decor_mut() = held.decor().clone();
                    *held = value;
                }
                None => document[key.name] = value.into(),
            }
        }
        format!("{heading}{document}")
    }

    fn parse(text: &str) -> Result<Plan> {
        let line =
            |span: Option<std::ops::Range<usize>>| text::line_at(text, span.map_or(0, |span| span.start));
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
            let value = spelling(item, text).with_context(|| {
                format!("line {at}: {name} needs a plain value, and there are no sections")
            })?;
            given.push((plain(name), value, at));
        }
        if let Some((_, version, at)) =
            given.iter().find(|(name, version, _)| name == "version" && version.parse() != Ok(VERSION))
        {
            bail!("line {at}: this Biphase reads version {VERSION}, not {version}; use a newer one");
        }
        if let Some((name, _, at)) =
            given.iter().find(|(name, ..)| name != "version" && KEYS.iter().all(|key| key.name != name))
        {
            let names: Vec<_> = KEYS.iter().map(|key| key.name).collect();
            bail!("line {at}: there is no setting \"{name}\". There are: {}", names.join(", "));
        }
        let mut plan = Plan::default();
        for key in KEYS {
            for (name, value, at) in given.iter().filter(|(name, ..)| name == key.name) {
                (key.read)(&mut plan, value)
                    .map_err(|error| anyhow!("line {at}: {name} = \"{value}\": {error}"))?;
                // A start that is typed is meant to be used, unless a later key says otherwise.
                plan.setup.from_time_of_day &= name != "start";
            }
        }
        Ok(plan)
    }
}

/// The file that the window remembers its settings in.
pub struct Remembered(PathBuf);

impl Remembered {
    /// Reads the file, if there is one. A broken file is an error, and is never written over.
    pub fn open() -> Result<(Remembered, Plan)> {
        let path = folder()?.join("settings.toml");
        let plan = load(&path)?.map(|(plan, _)| plan).unwrap_or_default();
        Ok((Remembered(path), plan))
    }

    /// What makes a sound is left out: only the user starts that, or a named set-up.
    pub fn save(&self, mut plan: Plan) -> Result<()> {
        let (old, text) = load(&self.0)?.unwrap_or_default();
        plan.sends = old.sends && old.setup.settings.mode == plan.setup.settings.mode;
        plan.setup.settings.pass_programme &= old.setup.settings.pass_programme;
        let text = plan.written_over(text.parse()?);
        replace_file(&self.0, text.as_bytes())
            .with_context(|| format!("the settings cannot be saved in {}", self.0.display()))
    }
}

fn folder() -> Result<PathBuf> {
    Ok(dirs::config_dir().context("this user has no home folder for settings")?.join("biphase"))
}

fn named_path(name: &str) -> Result<PathBuf> {
    let path = Path::new(name);
    let is_path = path.components().count() > 1 || name.to_lowercase().ends_with(".toml") && path.exists();
    if is_path {
        Ok(path.to_owned())
    } else {
        Ok(folder()?.join("setups").join(format!("{}.toml", name.trim_end_matches(".toml"))))
    }
}

/// The plan in a file and its text, or `None` if there is no such file.
fn load(path: &Path) -> Result<Option<(Plan, String)>> {
    let read = || -> Result<_> {
        let mut bytes = Vec::new();
        match std::fs::File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => file?.take(LARGEST + 1).read_to_end(&mut bytes)?,
        };
        ensure!(bytes.len() as u64 <= LARGEST, "it is over 1 MB, and so no settings file");
        let text = text::decode(&bytes)
            .map_err(|line| anyhow!("line {line}: this is not Unicode; save the file as UTF-8"))?;
        Ok(Some((Plan::parse(&text)?, text)))
    };
    read().with_context(|| path.display().to_string())
}

/// `Out_Channel` is `out-channel`.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(['_', ' '], "-")
}

/// A value as it would be typed after a flag. A number keeps its digits, and a list gets commas.
fn spelling(item: &Item, text: &str) -> Option<String> {
    let one = |value: &Value| match value {
        Value::String(string) => Some(string.value().clone()),
        Value::Array(_) | Value::InlineTable(_) => None,
        other => Some(text.get(other.span()?)?.to_owned()),
    };
    match item.as_value()? {
        Value::Array(values) => {
            values.iter().map(one).collect::<Option<Vec<_>>>().map(|values| values.join(","))
        }
        value => one(value),
    }
}
