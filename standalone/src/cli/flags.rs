//! Makes a flag of each setting, from its declaration.

use biphase_control::Setup;
use biphase_control::settings::{Flag, Form, Key, keys};
use clap::{Arg, ArgAction, ArgMatches};

/// The settings that were given as flags.
#[derive(Default)]
pub struct SettingFlags(pub Vec<Flag>);

impl SettingFlags {
    /// Whether the flag of the key with this name was given, other than as its opposite.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|flag| flag.key == name && flag.texts != ["false"])
    }

    /// Finds whichever of the flags `matches` can have.
    pub fn of(matches: &ArgMatches) -> SettingFlags {
        let (mut flags, is_on) = (Vec::new(), |id: &str| matches!(matches.try_get_one(id), Ok(Some(&true))));
        for (_, key) in keys() {
            let values = matches
                .try_get_many::<String>(key.name)
                .ok()
                .flatten()
                .map(|texts| texts.cloned().collect::<Vec<_>>());
            let texts = match (key.form, values) {
                (Form::Switch | Form::SwitchWith(_), _) if is_on(&negation(key)) => vec!["false".to_owned()],
                (Form::Switch, _) if is_on(key.name) => vec!["true".to_owned()],
                (Form::SwitchWith(other), Some(texts)) => {
                    flags.extend((!texts.is_empty()).then_some(Flag { key: other, texts }));
                    vec!["true".to_owned()]
                }
                (_, Some(texts)) => texts,
                (_, None) => continue,
            };
            flags.push(Flag { key: key.name, texts });
        }
        SettingFlags(flags)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<SettingFlags, clap::Error> {
        Ok(SettingFlags::of(matches))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(SettingFlags::of(matches).0);
        Ok(())
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(
            keys().flat_map(|(heading, key)| arguments(key).map(move |flag| flag.help_heading(heading))),
        )
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        SettingFlags::augment_args(command)
    }
}

fn negation(key: &Key<Setup>) -> String {
    format!("no-{}", key.name)
}

/// The flag of `key`. A switch has two, of which the help shows the one that changes the default.
pub fn arguments(key: &'static Key<Setup>) -> impl Iterator<Item = Arg> {
    let usual = key.texts(&Setup::default()).concat();
    let flag = Arg::new(key.name).long(key.name).visible_aliases(key.alias);
    let valued = |flag: Arg| flag.value_name(&key.value_name);
    let optional =
        |flag: Arg, missing: &'static str| valued(flag).num_args(0..=1).default_missing_value(missing);
    let flag = match key.form {
        Form::Switch => flag.action(ArgAction::SetTrue),
        Form::SwitchWith(_) => valued(flag).num_args(0..=1),
        // Only a number or a list of places begins with a minus. Elsewhere that is the next flag.
        Form::Value => valued(flag).allow_hyphen_values(key.may_be_negative),
        Form::ValueOr(missing) => optional(flag, missing),
        Form::List(Some(missing)) => optional(flag, missing).action(ArgAction::Append),
        Form::List(None) => valued(flag).action(ArgAction::Append),
    };
    let described = |flag: Arg, help: String| flag.help(help).conflicts_with_all(&key.conflicts);
    if !matches!(key.form, Form::Switch | Form::SwitchWith(_)) {
        // A default that is only the absence of a value says nothing.
        let is_absence = ["default", "off", "none", "forever"].contains(&&*usual) || usual.starts_with("-,");
        let is_worth_saying = key.form == Form::Value && !is_absence && !key.help.contains("[default");
        let help =
            if is_worth_saying { format!("{} [default: {usual}]", key.help) } else { key.help.clone() };
        return [Some(described(flag, help)), None].into_iter().flatten();
    }
    let negated =
        Arg::new(negation(key)).long(negation(key)).action(ArgAction::SetTrue).conflicts_with(key.name);
    let (shown, hidden) = if usual == "true" { (negated, flag) } else { (flag, negated) };
    [Some(described(shown, key.help.clone())), Some(hidden.hide(true))].into_iter().flatten()
}
