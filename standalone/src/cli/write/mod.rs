//! `biphase write`: time code as a Broadcast Wave file.

mod args;

use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, ensure};
use biphase_control::typed;
use biphase_dsp::time::{Label, Position};
use biphase_media::stripe::Stripe;
use jiff::Zoned;
use jiff::civil::Time;

pub use self::args::Args;
use super::progress;
use crate::cli::outcome::{Outcome, note};

const OTHER_FORMATS: [&str; 12] =
    ["aac", "aif", "aiff", "caf", "flac", "m4a", "mkv", "mov", "mp3", "mp4", "ogg", "opus"];

pub fn run(args: Args) -> Result<Outcome> {
    let extension = args.file.extension().unwrap_or_default();
    ensure!(
        !OTHER_FORMATS.iter().any(|other| extension.eq_ignore_ascii_case(other)),
        "only WAV is written; name the file {}, and convert it afterwards",
        args.file.with_extension("wav").display()
    );
    ensure!(
        args.file.as_os_str() != "-",
        "a WAV file cannot go to standard output; name a file, as in code.wav"
    );
    let Args { rate, level, rise, run_out, sample_rate, bit_depth, .. } = args;
    let (first, (user_bits, flags)) = (first_label(&args)?, args.user.bits());
    let stripe = Stripe {
        rate,
        first,
        length: typed::duration(&args.duration, rate).map_err(|why| anyhow!("--duration: {why}"))?,
        speed: args.speed(),
        run_out,
        user_bits,
        flags,
        level_db: level,
        rise,
        sample_rate,
        encoding: bit_depth,
    };
    stripe.write(&args.file, args.force, progress::bar("Writing")?)?;

    let hertz = f64::from(sample_rate);
    let (seconds, kilohertz) = (stripe.samples() as f64 / hertz, hertz / 1000.0);
    let audio = format!("{seconds:.3} s, {kilohertz} kHz, {bit_depth}, {level} dBFS");
    writeln!(io::stdout(), "{}: {first} to {} at {rate}; {audio}", args.file.display(), stripe.last())?;
    Ok(Outcome::Done)
}

fn first_label(args: &Args) -> Result<Label> {
    let (rate, carrier) = (args.rate, args.rate.carrier());
    if !args.start.trim().eq_ignore_ascii_case("now") {
        typed::semicolon_warning(&args.start, rate)
            .inspect(|why| note(&format!("warning: --start {}: {why}", args.start)));
        return Label::parse(&args.start, rate).context("--start");
    }
    let seconds = Zoned::now().time().duration_since(Time::midnight()).as_secs_f64();
    Ok(Position::from_time_of_day(seconds, rate).label(carrier).position(carrier).label(rate))
}
