//! The `--terminal` view: one line, rewritten in place, or a log if the output is no terminal.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use biphase_control::{ChannelNames, JamView, State, Status, View, clock_text, rate_name};
use biphase_dsp::ltc::Direction;
use console::{Style, Term};

/// A log gets a line this often, and at each change of state.
const LOG_INTERVAL: Duration = Duration::from_secs(1);

/// All that the line is made from.
#[derive(PartialEq)]
struct Shown {
    view: View,
    channel: Option<String>,
    jam: Option<JamView>,
    advice: Option<String>,
    demo: bool,
    fault: Option<String>,
    recorder: Option<String>,
    /// The song and the next cue.
    show: [Option<String>; 2],
}

pub struct Terminal {
    term: Term,
    shown: Option<(Shown, Instant)>,
}

impl Terminal {
    pub fn new() -> Terminal {
        Terminal { term: Term::stdout(), shown: None }
    }

    pub fn show(&mut self, status: &Status, view: View) -> io::Result<()> {
        let new = Shown {
            view,
            channel: view.channel.map(|channel| ChannelNames::shown(&status.setup.engine).short(channel)),
            jam: status.engine.jam,
            advice: status.advice().filter(|_| view.state == State::NoSignal),
            demo: status.setup.demo,
            fault: status.fault(),
            recorder: status.recorder.tally(),
            show: show(status),
        };
        let is_due = self.shown.as_ref().is_none_or(|(shown, at)| {
            if self.term.is_term() {
                *shown != new
            } else {
                (shown.view.state, &shown.fault) != (new.view.state, &new.fault)
                    || at.elapsed() >= LOG_INTERVAL
            }
        });
        if !is_due {
            return Ok(());
        }
        let line = line(&new);
        self.shown = Some((new, Instant::now()));
        if !self.term.is_term() {
            return writeln!(self.term, "{line}");
        }
        // A line that wrapped could not be rewritten.
        let width = usize::from(self.term.size().1).saturating_sub(1);
        let line = console::pad_str(&line, width, console::Alignment::Left, Some(""));
        self.term.write_str(&format!("\r{line}"))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.term.is_term() {
            let _ = self.term.write_line("");
        }
    }
}

fn show(status: &Status) -> [Option<String>; 2] {
    let song = status.song().map(|song| {
        let left = song.remaining.map(|left| format!(" -{}", clock_text(left, true))).unwrap_or_default();
        format!("{} {}{left}", status.setup.show.songs.title(song.index), clock_text(song.elapsed, false))
    });
    let armed = if status.permit.cues { "" } else { " (disarmed)" };
    [
        song,
        status
            .next_cue()
            .map(|next| format!("next {} in {}{armed}", next.cue.title(), clock_text(next.wait, true))),
    ]
}

fn line(
    &Shown { view, ref channel, jam, ref advice, demo, ref fault, ref recorder, ref show }: &Shown,
) -> String {
    let style = match view.state {
        _ if demo => Style::new().magenta(),
        State::Locked => Style::new().green().bold(),
        State::Pooled => Style::new().green(),
        State::Generating | State::Jammed => Style::new().cyan().bold(),
        State::Freewheel => Style::new().yellow(),
        State::NoSignal | State::NoOutput => Style::new().red(),
        State::Locking | State::Paused | State::Stopped => Style::new(),
    };
    let label = view.label.map_or_else(|| "--:--:--:--".to_owned(), |label| label.to_string());
    let head = format!("{}{label}  {:<10}", if demo { "DEMO  " } else { "" }, view.state.word());
    let details = match fault.as_deref().or(advice.as_deref()) {
        Some(advice) => vec![Some(advice.to_owned())],
        None => vec![
            show[0].clone(),
            show[1].clone(),
            view.rate.map(|rate| format!("{} fps", rate_name(rate))),
            jam.map(|jam| jam.to_string()),
            view.drift_ppm.map(|drift| format!("{drift:+.1} ppm")),
            channel.as_ref().map(|channel| format!("ch {channel}")),
            view.level_db.map(|level| format!("{level:.0} dBFS")),
            view.user_bits_shown().map(|bits| format!("user {bits}")),
            (view.direction() == Some(Direction::Reverse)).then(|| "reverse".to_owned()),
        ],
    };
    let tally = recorder.as_ref().map(|tally| Style::new().red().bold().apply_to(tally).to_string());
    tally
        .into_iter()
        .chain(details.into_iter().flatten())
        .fold(style.apply_to(head).to_string(), |line, detail| line + "  " + &detail)
}
