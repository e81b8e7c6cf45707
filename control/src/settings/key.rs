//! What is said of a setting where it is declared. `S` is the document that it is a field of.

use super::spelling::{Origin, Value};

/// How a flag is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As `--name` or `--no-name`.
    Switch,
    /// The same, with a value for another key that may follow.
    SwitchWith(&'static str),
    /// With one value.
    Value,
    /// With one value, which may be left out to mean this.
    ValueOr(&'static str),
    /// Any number of times, each with one value, which may be left out if one is given here.
    List(Option<&'static str>),
}

/// Where a setting is kept. A named set-up keeps every one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    /// The window remembers it.
    Window,
    /// The same, and the plugin saves it with the project, where it is no parameter.
    Project,
    /// It makes a sound or concerns one run, so the window remembers it being turned off, and never on.
    Run,
    /// The same, but the plugin saves it with the project.
    ProjectOrRun,
}

impl Retention {
    pub(super) fn is_in_project(self) -> bool {
        matches!(self, Retention::Project | Retention::ProjectOrRun)
    }
}

/// A field of `S`. See [`field`].
pub(super) type Field<S, T> = (fn(&S) -> &T, fn(&mut S) -> &mut T);

/// The field at a path in the `Setup` of the caller.
macro_rules! field {
    ($($step:ident).+) => {
        (|setup: &Setup| &setup.$($step).+, |setup: &mut Setup| &mut setup.$($step).+)
    };
}
pub(super) use field;

type Read<S> = dyn Fn(&mut S, &[String], Origin) -> Result<(), String> + Send + Sync;
type Write<S> = dyn Fn(&S) -> Value + Send + Sync;
type Carry<S> = dyn Fn(&mut S, &S, &S) + Send + Sync;

/// One setting: its key in a file, and its flag.
pub struct Key<S> {
    /// The key, and the flag without its dashes.
    pub name: &'static str,
    /// What its flag does. For a switch, that is the flag which changes the default.
    pub help: String,
    /// How its flag is given.
    pub form: Form,
    /// The form of its value.
    pub value_name: String,
    /// Another name for its flag.
    pub alias: Option<&'static str>,
    /// Flags that it cannot be given with.
    pub conflicts: Vec<&'static str>,
    /// Whether its value may begin with a minus.
    pub may_be_negative: bool,
    /// Where it is kept.
    pub retention: Retention,
    /// What its flag sets as well, unless their own flags are given.
    pub(super) implies: &'static [(&'static str, &'static str)],
    /// Why it does nothing in a document, if it does nothing.
    pub(super) idle: fn(&S) -> Option<&'static str>,
    /// What to warn of in a value that was taken.
    pub(super) caution: fn(&S, &str) -> Option<String>,
    /// Whether its value can be spelt in a way that another key gives the meaning of.
    pub(super) is_relative: bool,
    pub(super) read: Box<Read<S>>,
    /// `None` for one more way to spell what other keys keep.
    pub(super) write: Option<Box<Write<S>>>,
    /// Makes in the first document the change from the second to the third.
    pub(super) carry: Box<Carry<S>>,
}

impl<S: 'static> Key<S> {
    /// A key that `read` puts in the document in its own way.
    pub(super) fn custom(
        name: &'static str,
        value_name: &str,
        help: &str,
        read: impl Fn(&mut S, &[String], Origin) -> Result<(), String> + Send + Sync + 'static,
    ) -> Key<S> {
        Key {
            name,
            help: help.to_owned(),
            form: Form::Value,
            value_name: value_name.to_owned(),
            alias: None,
            conflicts: Vec::new(),
            may_be_negative: false,
            retention: Retention::Window,
            implies: &[],
            idle: |_| None,
            caution: |_, _| None,
            is_relative: false,
            read: Box::new(read),
            write: None,
            carry: Box::new(|_, _, _| {}),
        }
    }

    /// A key for `field`. `parse` is given the document as the keys before this one have left it.
    pub(super) fn new<T: Clone + PartialEq + 'static, V: Into<Value>>(
        (name, value_name, help): (&'static str, &str, &str),
        (get, get_mut): Field<S, T>,
        parse: impl Fn(&str, &S, Origin) -> Result<T, String> + Send + Sync + 'static,
        spell: impl Fn(&T) -> V + Send + Sync + 'static,
    ) -> Key<S> {
        let read = move |setup: &mut S, texts: &[String], origin| {
            parse(&texts.join(","), setup, origin).map(|value| *get_mut(setup) = value)
        };
        Key::custom(name, value_name, help, read)
            .written(move |setup| spell(get(setup)).into())
            .carrying((get, get_mut))
    }

    /// A key that is on or off.
    pub(super) fn switch(name: &'static str, field: Field<S, bool>, help: &str) -> Key<S> {
        Key::new((name, "", help), field, |text, _, _| crate::typed::switch(text), |on| *on)
            .form(Form::Switch)
    }

    pub(super) fn written(self, write: impl Fn(&S) -> Value + Send + Sync + 'static) -> Key<S> {
        Key { write: Some(Box::new(write)), ..self }
    }

    pub(super) fn carrying<T: Clone + PartialEq + 'static>(self, (get, get_mut): Field<S, T>) -> Key<S> {
        let carry = move |setup: &mut S, before: &S, after: &S| {
            if get(before) != get(after) {
                get_mut(setup).clone_from(get(after));
            }
        };
        Key { carry: Box::new(carry), ..self }
    }

    pub(super) fn form(self, form: Form) -> Key<S> {
        Key { form, ..self }
    }

    pub(super) fn alias(self, alias: &'static str) -> Key<S> {
        Key { alias: Some(alias), ..self }
    }

    pub(super) fn conflicts(self, flags: &[&'static str]) -> Key<S> {
        Key { conflicts: flags.to_vec(), ..self }
    }

    pub(super) fn retention(self, retention: Retention) -> Key<S> {
        Key { retention, ..self }
    }

    pub(super) fn implies(self, implies: &'static [(&'static str, &'static str)]) -> Key<S> {
        Key { implies, ..self }
    }

    pub(super) fn idle(self, idle: fn(&S) -> Option<&'static str>) -> Key<S> {
        Key { idle, ..self }
    }

    pub(super) fn caution(self, caution: fn(&S, &str) -> Option<String>) -> Key<S> {
        Key { caution, ..self }
    }

    pub(super) fn signed(self) -> Key<S> {
        Key { may_be_negative: true, ..self }
    }

    pub(super) fn relative(self) -> Key<S> {
        Key { is_relative: true, ..self }
    }

    /// Its value in `setup`, as it would be typed after its flag. A list has one text for each time.
    pub fn texts(&self, setup: &S) -> Vec<String> {
        self.write.as_ref().map(|write| write(setup).texts()).unwrap_or_default()
    }
}
