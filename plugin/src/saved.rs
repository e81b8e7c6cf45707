//! What a project keeps besides parameters. It lives in the core, which the panel edits it through.

use biphase_control::outputs::{Destination, PROTOCOLS};
use biphase_control::{Command, Control, MarkEdit, Marks, Setup};
use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::PluginState;
use serde_json::Value;

/// Version 1 had the fields `links` and `display` in place of `setup`.
pub const STATE_VERSION: u32 = 2;

pub struct SavedMarks(pub Control);

impl PersistentField<'_, Marks> for SavedMarks {
    fn set(&self, marks: Marks) {
        self.0.send(Command::Marks(MarkEdit::Replace(marks)));
    }

    fn map<F: Fn(&Marks) -> R, R>(&self, look: F) -> R {
        look(&self.0.status().marks)
    }
}

/// The settings that are no parameters, as the text of a settings file.
pub struct SavedSetup(pub Control);

impl PersistentField<'_, String> for SavedSetup {
    /// Text that cannot be read leaves the defaults, which send to no one.
    fn set(&self, text: String) {
        let old = self.0.status().setup;
        let usual = Setup { engine: old.engine, ..Setup::default() };
        let mut new = usual.clone();
        if let Err(error) = new.read_project_text(&text) {
            self.0.log("settings", format!("the project's destinations and cues were not loaded: {error}"));
            new = usual;
        }
        self.0.send(Command::edit(&old, |setup| *setup = new));
    }

    fn map<F: Fn(&String) -> R, R>(&self, look: F) -> R {
        look(&self.0.status().setup.to_project_text())
    }
}

/// Brings the fields of saved state up to this version.
pub fn upgrade_fields(state: &mut PluginState) {
    // Left in, the old number would be loaded and then saved with state in the new form.
    state.fields.remove("state_version");
    let [links, display] = ["links", "display"].map(|field| {
        state
            .fields
            .remove(field)
            .and_then(|text| serde_json::from_str::<Value>(&text).ok())
            .unwrap_or_default()
    });
    if !links.is_null() || !display.is_null() {
        state.fields.insert(
            "setup".to_owned(),
            Value::from(from_version_1(&links, &display).to_project_text()).to_string(),
        );
    }
}

fn from_version_1(links: &Value, display: &Value) -> Setup {
    let mut setup = Setup::default();
    for (key, value) in [("show-as", &display["format"]), ("on-top", &display["on_top"])] {
        // JSON's plain values are TOML's too. One that is missing or damaged stays at its default.
        let _ = setup.read_project_text(&format!("{key} = {value}"));
    }
    let port = links["mtc_out"]["named"].as_str().or(links["mtc_out"].as_str());
    for (key, address) in [("mtc-out", port), ("art-net", links["art_net"].as_str())] {
        let protocol = PROTOCOLS.iter().find(|protocol| protocol.key == key);
        setup.destinations.extend(
            protocol
                .zip(address)
                .and_then(|(protocol, address)| Destination::parse(protocol, address, None).ok()),
        );
    }
    setup
}
