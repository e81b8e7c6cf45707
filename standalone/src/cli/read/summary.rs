//! What `read` prints for a person.

use std::io::{self, Write};
use std::path::Path;

use biphase_dsp::ltc::Direction;
use biphase_dsp::time::Rate;
use biphase_media::header::OwnStamp;
use biphase_media::rates::twin;
use biphase_media::survey::{Basis, Evidence, FileStart, Hold, Run, Survey};
use biphase_media::timing::Reading;

use crate::cli::numbers::{self, counted};

/// More runs or faults than this would push the rest of the summary off the screen.
const MAX_ROWS: usize = 20;

/// The file must have code, or a time of its own.
pub fn write(path: &Path, reading: &Reading, out: &mut impl Write) -> io::Result<()> {
    let Reading { survey, own } = reading;
    let (runs, channels) = (&survey.runs, survey.info.sample_rates.len());
    writeln!(out, "{}", path.display())?;
    let mut line = |name: &str, text: String| writeln!(out, "  {name:<12}{text}");

    if channels > 0 {
        let (kilohertz, length) =
            (f64::from(survey.sample_rate) / 1000.0, clock(survey, survey.samples as f64));
        line("Audio", format!("{}, {kilohertz} kHz, {length} long", survey.info.format))?;
    }
    if let Some(own) = own.as_ref().filter(|_| !survey.has_code()) {
        own.rate.map_or(Ok(()), |rate| line("Rate", rate.to_string()))?;
        let unset = if own.is_unset() { "; a device with no time code writes that" } else { "" };
        return line("File start", format!("{}, by its {}{unset}", own.text, own.source.name()));
    }
    let mut channel = format!("{} of {channels}", survey.channel.unwrap_or(0) + 1);
    if !survey.other_channels.is_empty() {
        let others: Vec<_> = survey.other_channels.iter().map(|index| (index + 1).to_string()).collect();
        channel += &format!(" (code is also on {})", others.join(", "));
    }
    line("Channel", channel)?;
    if let Some(((basis, rate), start)) = survey.basis().zip(survey.rate()).zip(survey.start()) {
        line("Rate", rate_line(basis, rate, survey.settled_rate.map(|(_, evidence)| evidence)))?;
        let mut start = time(survey, rate, start);
        match (basis, runs.longest) {
            (Basis::Pooled(_), _) => start += ", pooled",
            (Basis::Read(run), Some((number, longest))) if runs.count > 1 && run.first == longest.first => {
                start += &format!(", going by run {}, the longest of {}", number + 1, runs.count);
            }
            (Basis::Read(run), _) if runs.count > 1 => {
                let number = runs.listed.iter().take_while(|other| other.first != run.first).count();
                start += &format!(", going by run {} of {}", number + 1, runs.count);
            }
            _ => {}
        }
        if matches!(basis, Basis::Read(run) if !run.is_steady()) {
            start += "; approximate, as the speed varies";
        }
        line("File start", start)?;
        if let Some((stamp, ahead)) = survey.stamp() {
            let stamp = time(survey, rate, stamp);
            line("Stamp", format!("{stamp} in the file's header, {}", difference(survey, ahead)))?;
        }
    } else {
        let reason =
            if survey.misfit.is_some() { "the labels do not fit the speed" } else { "the code stands still" };
        line("File start", format!("unknown, as {reason}"))?;
    }
    if let Some(own) = own.as_ref().filter(|_| survey.stamp().is_none()) {
        let rate = own.rate.map(|rate| format!(" at {rate}")).unwrap_or_default();
        line("Stamp", format!("{}{rate}, by its {}", own.text, own.source.name()))?;
    }
    if let Some(run) = &survey.pooled {
        let ([from, to], snr, odds) =
            (run.span().map(|at| clock(survey, at)), run.last.snr_db, run.odds.floor());
        line(
            "Pooled",
            format!("from {from} to {to}, at {snr:.0} dB SNR; the odds that it is right are 10^{odds} to 1"),
        )?;
    }
    if let Some(run) = survey.longest() {
        line("Level", format!("{:.1} dBFS, {:.0} dB above the noise", run.level_db(), run.snr_db()))?;
        line("User bits", user_bits(run))?;
    }
    table(survey, out)?;
    faults(survey, out)
}

/// The runs and the holds, in order of time.
fn table(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    let runs = &survey.runs;
    let listed =
        (0..).zip(&runs.listed).map(|(number, run)| (run.first.start, number, row(survey, number, run)));
    let held = runs.holds.iter().map(|hold| (hold.first.start, u64::MAX, hold_row(survey, hold)));
    let mut rows: Vec<_> = listed.take(MAX_ROWS).chain(held.take(MAX_ROWS)).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.truncate(MAX_ROWS);
    if let Some((number, run)) = runs.longest.filter(|(number, _)| rows.iter().all(|row| row.1 != *number)) {
        rows.push((run.first.start, number, row(survey, number, &run)));
    }
    if !rows.is_empty() {
        writeln!(out, "\n  Run  First        Last          Frames          From            To")?;
    }
    rows.iter().try_for_each(|row| writeln!(out, "{}", row.2))?;
    if let more @ 1.. = runs.count + runs.hold_count - rows.len() as u64 {
        let noun = if runs.hold_count == 0 { counted(more, "more run") } else { format!("{more} more") };
        writeln!(out, "  and {noun}; --frames lists every frame")?;
    }
    Ok(())
}

fn hold_row(survey: &Survey, hold: &Hold) -> String {
    let (label, from, to) = (hold.first.label, clock(survey, hold.first.start), clock(survey, hold.last.end));
    format!("    -  {label}  {label}  {:>7}  {from:>12}  {to:>12}  held", hold.frames)
}

fn faults(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    let faults = &survey.faults;
    if faults.count > 0 {
        writeln!(out, "\n  Time code              At  Fault")?;
    }
    for fault in faults.listed.iter().take(MAX_ROWS) {
        let label = fault.label.map(|label| label.to_string()).unwrap_or_default();
        writeln!(out, "  {label:<11}  {:>12}  {}", clock(survey, fault.sample), fault.kind)?;
    }
    if let Some(more @ 1..) = faults.count.checked_sub(MAX_ROWS as u64) {
        writeln!(out, "  and {}; --json lists up to {}", counted(more, "more fault"), faults.listed.len())?;
    }
    Ok(())
}

pub fn no_code(survey: &Survey, own: Option<&OwnStamp>) -> String {
    let instead =
        own.map(|own| format!("; the time shown is that of its {}", own.source.name())).unwrap_or_default();
    if survey.info.sample_rates.is_empty() {
        return format!("it has no audio track, and so no LTC{instead}");
    }
    if survey.pooled.is_some() {
        return "no frame of its code can be read; without --frames, the start is given by pooling"
            .to_owned();
    }
    let place = match (survey.channel, survey.info.sample_rates.len()) {
        (_, 1) => String::new(),
        (Some(channel), _) => format!(" on channel {}; without --channel, all are searched", channel + 1),
        (None, count) => format!(" on any of its {count} channels"),
    };
    format!("no time code found in {} of audio{place}{instead}", clock(survey, survey.samples as f64))
}

fn rate_line(basis: Basis, rate: Rate, evidence: Option<Evidence>) -> String {
    let speed = basis.fps() / rate.fps();
    let speed = match basis {
        Basis::Read(run) if !run.is_at_play_speed() => format!("played at {speed:.3}x"),
        _ => format!("{:+.1} ppm against the file's clock", ((speed - 1.0) * 1e7).round() / 10.0 + 0.0),
    };
    let doubt = match (basis, evidence) {
        (Basis::Read(run), _) if !run.is_rate_confirmed() => {
            "; a guess, as the code is too short to show its count".to_owned()
        }
        (_, Some(Evidence::Picture)) => ", going by the picture".to_owned(),
        (_, Some(Evidence::Metadata)) => ", going by the file's metadata".to_owned(),
        (_, Some(_)) => String::new(),
        (_, None) => twin(rate).map(|twin| format!("; it may be {twin}")).unwrap_or_default(),
    };
    format!("{rate} ({speed}){doubt}")
}

/// A file that begins a hair before a frame is best known by that frame.
fn time(survey: &Survey, rate: Rate, start: FileStart) -> String {
    let next = start.label.wrapping_add(1, rate);
    let early = next.position(rate).wrapping_sub(start.position, rate).samples(survey.sample_rate);
    match start.offset {
        0 => start.label.to_string(),
        offset if 80 * early < offset => format!("{next} - {}", counted(early.unsigned_abs(), "sample")),
        offset => format!("{} + {}", start.label, counted(offset.unsigned_abs(), "sample")),
    }
}

fn difference(survey: &Survey, ahead: i64) -> String {
    let side = if ahead > 0 { "ahead of" } else { "behind" };
    match ahead.unsigned_abs() {
        0 => "the same as the code".to_owned(),
        samples if samples < survey.sample_rate.into() => {
            format!("{} {side} the code", counted(samples, "sample"))
        }
        samples => format!("{} {side} the code", clock(survey, samples as f64)),
    }
}

fn user_bits(run: &Run) -> String {
    let characters = run.characters().map(|text| format!(" (\"{text}\")"));
    let meaning = characters.or(run.date().map(|date| format!(" ({date})"))).unwrap_or_default();
    format!("{}{meaning}{}", run.first.user_bits(), if run.user_bits_vary { ", then changing" } else { "" })
}

/// Notes say only how a run differs from the lines above the table.
fn row(survey: &Survey, number: u64, run: &Run) -> String {
    let main = survey.longest().unwrap_or(run);
    let notes = [
        (run.first.direction == Direction::Reverse).then(|| "reverse".to_owned()),
        (!run.is_at_play_speed()).then(|| format!("{:.3}x", run.speed())),
        (run.is_rate_confirmed() && run.rate() != main.rate()).then(|| format!("rate {}", run.rate())),
        (run.missing > 0).then(|| format!("{} unreadable", run.missing)),
        (run.out_of_order > 0).then(|| format!("{} out of order", run.out_of_order)),
        (user_bits(run) != user_bits(main)).then(|| format!("user bits {}", user_bits(run))),
    ];
    let notes = notes.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let (from, to) = (clock(survey, run.first.start), clock(survey, run.last.end));
    let (number, first, last, frames) = (number + 1, run.first.label, run.last.label, run.frames);
    format!("  {number:>3}  {first}  {last}  {frames:>7}  {from:>12}  {to:>12}  {notes}")
        .trim_end()
        .to_owned()
}

/// Time in the file, as a player shows it.
fn clock(survey: &Survey, samples: f64) -> String {
    numbers::clock(samples / f64::from(survey.sample_rate))
}
