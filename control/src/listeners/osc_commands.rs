//! What each OSC message asks for. This is all that a sender can do: none names a file, a device or a destination.

use biphase_dsp::engine::Mode;
use biphase_dsp::time::Label;
use rosc::OscType;

use crate::{Command, Face, Mark, MarkEdit, Status, typed};

/// A sender that has gone wrong must not fill the disk with marks.
const MOST_MARKS: usize = 10_000;

/// The command that `/biphase/` and then `path` asks for, if it asks for one. The error is for the sender.
///
/// Some senders cannot give an argument, so the rest of the path will do for one, as in `song/3`.
pub fn command(path: &str, argument: Option<&OscType>, status: &Status) -> Result<Option<Command>, String> {
    let argument = argument.map(text).transpose()?;
    let (verb, in_path) = path.split_once('/').map_or((path, None), |(verb, rest)| (verb, Some(rest)));
    let (verb, value) = (verb.to_lowercase(), in_path.or(argument.as_deref()));
    let takes_value =
        in_path.is_none() && ["locate", "song", "jog", "record", "arm", "backup"].contains(&&*verb);
    // A button sends 1 when it is pressed, and 0 when it is let go.
    if !takes_value && matches!(argument.as_deref(), Some("0" | "false")) {
        return Ok(None);
    }
    let (setup, permit) = (&status.setup, status.permit);
    let (is_app, needed) = (status.face == Face::App, || value.ok_or("it needs an argument"));
    let switch = |now: bool| match value {
        Some(toggle) if toggle.eq_ignore_ascii_case("toggle") => Ok(!now),
        value => value.map_or(Ok(true), typed::switch).map_err(|_| "send 1, 0 or toggle"),
    };
    let moves = ["pause", "resume", "locate", "song", "jog"].contains(&&*verb);
    Ok(Some(match &*verb {
        "start" | "play" | "stop" | "record" if !is_app => {
            return Err("in the plugin, the host does that".to_owned());
        }
        _ if moves && !status.has_transport() => return Err("only the app's Generate can do that".to_owned()),
        "start" | "play" if setup.engine.mode == Mode::Read => {
            return Err("Read has nothing to start".to_owned());
        }
        "start" | "play" => Command::Start,
        "stop" => Command::Stop,
        "pause" | "resume" if !permit.is_started => return Err("the generator is stopped".to_owned()),
        "pause" => Command::Pause,
        "resume" => Command::Start,
        "locate" => Command::Locate(
            Label::parse(needed()?, status.rate_to_send()).map_err(|error| error.to_string())?,
        ),
        "jog" => Command::Jog(needed()?.parse().map_err(|_| "send a whole number of frames")?),
        "song" => Command::Song(song(needed()?, status).ok_or("there is no such song")?),
        "mark" if status.marks.0.len() >= MOST_MARKS => {
            return Err(format!("there are {MOST_MARKS} marks already"));
        }
        "mark" => {
            let mark = Mark::now(&status.view()).ok_or("there is no time to mark")?;
            let note = value.filter(|note| !["1", "true"].contains(note)).unwrap_or_default().to_owned();
            Command::Marks(MarkEdit::Add(Mark { note, locked: mark.locked && !setup.demo, ..mark }))
        }
        "record" if setup.demo => return Err("the demo has nothing to record".to_owned()),
        "record" => Command::Record(switch(setup.record.armed)?),
        "arm" => Command::Arm(switch(setup.show.armed)?),
        "backup" => Command::UseBackup(switch(status.backup().ok_or("there is no backup")?.is_in_use)?),
        _ => return Err("there is no such address".to_owned()),
    }))
}

fn song(wanted: &str, status: &Status) -> Option<usize> {
    status.setup.show.songs.find(wanted).or_else(|| match &*wanted.to_lowercase() {
        "next" => status.song_beside(1),
        "previous" | "prev" => status.song_beside(-1),
        _ => None,
    })
}

/// Senders differ in which type they give a number, so every argument is taken as it would be typed.
fn text(argument: &OscType) -> Result<String, String> {
    Ok(match argument {
        OscType::String(text) => text.trim().to_owned(),
        OscType::Int(number) => number.to_string(),
        OscType::Long(number) => number.to_string(),
        OscType::Float(number) => number.to_string(),
        OscType::Double(number) => number.to_string(),
        OscType::Bool(is_on) => is_on.to_string(),
        OscType::Inf | OscType::Nil => true.to_string(),
        _ => return Err("send a string, a number, or true or false".to_owned()),
    })
}
