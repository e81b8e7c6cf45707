//! The keys of the set list, the cues, OSC and the web page.

use std::sync::Arc;

use biphase_dsp::engine::Mode;

use super::Setup;
use super::key::{Field, Form, Key, Retention, field};
use super::spelling::{Origin, Value, or, path, unless};
use super::warnings::{in_generate, without_cues};
use crate::show::{Carrier, Cue, CueList, Row, SetList, Song, read_sheet_file, row_from_line, row_to_line};
use crate::typed;

/// More than any rate has frames on the wire.
const FASTEST_OSC: u32 = 60;

#[rustfmt::skip]
pub fn show() -> Vec<Key<Setup>> {
    vec![
        rows(("song", "START,NAME[,LENGTH,OFFSET]", "A song of the set list. Repeat it for each"), field!(show.songs), SetList),
        sheet::<Song>("set-list", "Load the songs from this CSV file", |it, songs| it.show.songs = Arc::new(SetList(songs))),
        Key::switch("hold-frame", field!(show.holds_frame), "Repeat the frame in a pause, and do not fall silent")
            .idle(|it| (!it.is_in(&[Mode::Generate])).then_some("only --mode generate can be paused")),
        rows(("cue", "TC,NAME[,OSC,MIDI,MSC]", "A cue, and arm the cues. Repeat it for each"), field!(show.cues), CueList::from)
            .implies(&[("arm", "true")]),
        sheet::<Cue>("cues", "Load the cues from this CSV file, and arm them", |it, cues| it.show.cues = Arc::new(cues.into()))
            .implies(&[("arm", "true")]),
        Key::switch("arm", field!(show.armed), "Fire the cues. --cues says so too, and --no-arm then only counts down")
            .retention(Retention::ProjectOrRun).idle(without_cues),
        Key::switch("last-cue", field!(show.sends_last), "After a locate, send the last cue passed when play begins")
            .retention(Retention::Project).idle(without_cues),
        Key::switch("cues-wait", field!(show.waits), "Fire a cue only once its own frame has been read, and so never on a freewheel")
            .retention(Retention::Project).idle(|it| without_cues(it).or(in_generate(it))),
    ]
}

#[rustfmt::skip]
pub fn remote() -> Vec<Key<Setup>> {
    let address = |text: &str, _: &Setup, _| unless("off", text, |text| typed::listening_address(text, None));
    let keys = [
        Key::new(("osc-rate", "HZ|frame|off", "How often --osc-out gets the time, the state and the song"),
            field!(remote.osc_rate), |text, _, _| osc_rate(text), |rate| i64::from(*rate))
            .idle(|it| it.destinations.iter().all(|to| to.protocol.cues != Carrier::Osc).then_some("there is no --osc-out")),
        Key::new(("osc-in", "[ADDRESS:]PORT", "Obey OSC on this UDP port: from this computer alone, unless an address is given"),
            field!(remote.osc_in), address, |at| or("off", *at))
            .caution(|it, _| {
                let is_open = it.remote.osc_in.is_some_and(|at| !at.ip().is_loopback()) && it.remote.osc_allowed.is_empty();
                is_open.then(|| "OSC has no password, so anyone on the network can stop the show; see --osc-allow".to_owned())
            }),
        Key::new(("osc-allow", "ADDRESS[/BITS],...", "Obey OSC only from these senders"),
            field!(remote.osc_allowed), |text, _, _| typed::networks(text),
            |all| or("any", all.iter().map(ToString::to_string).reduce(|list, one| format!("{list}, {one}"))))
            .form(Form::List(None)).idle(|it| it.remote.osc_in.is_none().then_some("there is no --osc-in")),
        Key::new(("web", "[ADDRESS:]PORT", "Serve the display as a web page: to this computer alone, unless an address is given"),
            field!(remote.web), address, |at| or("off", *at)),
    ];
    keys.into_iter().map(|key| key.retention(Retention::Project)).collect()
}

fn osc_rate(text: &str) -> Result<u32, String> {
    match text.trim().to_lowercase().trim_end_matches("hz").trim_end() {
        "off" | "none" => Some(0),
        "frame" => Some(FASTEST_OSC),
        number => number.parse().ok().filter(|&rate| rate <= FASTEST_OSC),
    }
    .ok_or(format!("type how many times a second, from 1 to {FASTEST_OSC}, or frame or off"))
}

/// The key that keeps a list, with a line of CSV for each row.
fn rows<T: Row + 'static, L: std::ops::Deref<Target = [T]> + Eq + Send + Sync + 'static>(
    (name, value_name, help): (&'static str, &str, &str),
    (get, get_mut): Field<Setup, Arc<L>>,
    list: fn(Vec<T>) -> L,
) -> Key<Setup> {
    let read = move |setup: &mut Setup, texts: &[String], _| {
        if texts.len() > T::MOST {
            return Err(format!("there can be no more than {} {}", T::MOST, T::WHAT));
        }
        let row = |(number, text): (usize, &String)| {
            let row = row_from_line(text, setup.engine.rate);
            row.map_err(|error| if texts.len() > 1 { format!("number {number}: {error}") } else { error })
                .transpose()
        };
        *get_mut(setup) = Arc::new(list((1..).zip(texts).filter_map(row).collect::<Result<_, _>>()?));
        Ok(())
    };
    let key = Key::custom(name, value_name, help, read).carrying((get, get_mut));
    key.written(move |setup| Value::Rows(get(setup).iter().map(row_to_line).collect()))
        .form(Form::List(None))
        .retention(Retention::Project)
        .relative()
}

/// The key that fills a list from a file. The list is then kept, and the file's name is not.
fn sheet<T: Row + 'static>(name: &'static str, help: &str, keep: fn(&mut Setup, Vec<T>)) -> Key<Setup> {
    let read = move |setup: &mut Setup, texts: &[String], origin: Origin| {
        if let Some(path) = path("off", &texts.concat(), origin)? {
            keep(setup, read_sheet_file(&path, setup.engine.rate)?.0);
        }
        Ok(())
    };
    Key::custom(name, "FILE", help, read).caution(|setup, text| {
        // A pipe cannot be read twice.
        let path = path("off", text, Origin::Flag).ok().flatten().filter(|path| path.is_file())?;
        let (rows, warnings) = read_sheet_file::<T>(&path, setup.engine.rate).ok()?;
        let empty = rows.is_empty().then(|| format!("it has no {}", T::WHAT));
        warnings.into_iter().chain(empty).reduce(|all, one| format!("{all}; {one}"))
    })
}
