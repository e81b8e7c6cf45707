//! `biphase write`: time code as a Broadcast Wave file.

mod args;
pub mod draft;
mod system;

use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, ensure};
use biphase_dsp::ltc::Generator;
use biphase_dsp::time::{Label, Position};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use jiff::Zoned;
use jiff::civil::Time;

pub use self::args::{Args, User};
use self::draft::Draft;
use crate::wav::{Format, Stamp, Writer, bext, ixml};
use crate::{Outcome, typed};

const MAX_HOURS: f64 = 48.0;
const BITS_PER_WORD: f64 = 80.0;
/// With fewer, the two edges of a one run together.
const MIN_SAMPLES_PER_BIT: f64 = 3.0;
const BLOCK: usize = 32 * 1024;
const OTHER_FORMATS: [&str; 12] =
    ["aac", "aif", "aiff", "caf", "flac", "m4a", "mkv", "mov", "mp3", "mp4", "ogg", "opus"];

/// What is to be written, once the options have been checked against each other.
struct Plan {
    first: Label,
    /// The last frame that the file holds whole.
    last: Label,
    /// The code's position at sample 0.
    start: Position,
    samples: u64,
}

impl Plan {
    fn new(args: &Args, now: &Zoned) -> Result<Plan> {
        let (rate, carrier, speed) = (args.rate, args.rate.carrier(), args.speed());
        let first = if args.start.trim().eq_ignore_ascii_case("now") {
            let seconds = now.time().duration_since(Time::midnight()).as_secs_f64();
            Position::from_time_of_day(seconds, rate).label(carrier).position(carrier).label(rate)
        } else {
            typed::start(&args.start, rate).context("--start")?
        };
        let length = typed::duration(&args.duration, rate).map_err(|why| anyhow!("--duration: {why}"))?;
        ensure!(length.seconds() <= MAX_HOURS * 3600.0, "--duration: the limit is {MAX_HOURS} hours");
        let frames = (length.seconds() * speed.abs() * rate.fps() + 1e-6) as i64;
        ensure!(frames > 0, "--duration: {} is shorter than one frame", args.duration);

        let samples_per_bit = f64::from(args.sample_rate) / (carrier.fps() * BITS_PER_WORD * speed.abs());
        ensure!(
            samples_per_bit >= MIN_SAMPLES_PER_BIT,
            "--speed: {} Hz can carry up to {:.1}x at {rate}; lower the speed or raise --sample-rate",
            args.sample_rate,
            (10.0 * speed.abs() * samples_per_bit / MIN_SAMPLES_PER_BIT).floor() / 10.0
        );
        let run_out = if args.run_out { samples_per_bit.ceil() as u64 } else { 0 };
        // In reverse a frame is entered by its end.
        let start = first.position(rate) + Position::from_frames((speed < 0.0).into(), rate);
        let last = first.wrapping_add((frames - 1) * speed.signum() as i64, rate);
        Ok(Plan { first, last, start, samples: length.samples(args.sample_rate) as u64 + run_out })
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let (now, name) = (Zoned::now(), args.file.display());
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
    let plan = Plan::new(&args, &now)?;
    draft::catch_interrupts()?;
    let draft = Draft::new(&args.file, args.force)?;
    render(&args, &plan, &now, &draft).with_context(|| format!("{name} was not written"))?;
    draft.publish()?;

    let (Plan { first, last, .. }, hertz) = (&plan, f64::from(args.sample_rate));
    let (seconds, kilohertz) = (plan.samples as f64 / hertz, hertz / 1000.0);
    let Args { rate, bit_depth, level, .. } = &args;
    let audio = format!("{seconds:.3} s, {kilohertz} kHz, {bit_depth}, {level} dBFS");
    writeln!(io::stdout(), "{name}: {first} to {last} at {rate}; {audio}")?;
    Ok(Outcome::Done)
}

fn render(args: &Args, plan: &Plan, now: &Zoned, draft: &Draft) -> Result<()> {
    let (rate, sample_rate, (user_bits, flags)) = (args.rate, args.sample_rate, args.user_bits());
    let mut generator = Generator::new(sample_rate, rate);
    generator.set_level_db(args.level);
    generator.set_rise(args.rise);
    generator.set_user_bits(user_bits, flags);
    generator.set_speed(args.speed());
    generator.locate(plan.start);

    let stamp = Stamp::new(plan.start, rate, sample_rate, Some(user_bits));
    let description = format!("LTC at {rate} from {}", plan.first);
    let chunks = [
        (b"bext", bext::new(&description, now.datetime(), stamp.time_reference)),
        (b"iXML", ixml::new(&stamp, &["LTC"])),
    ];
    let format = Format { sample_rate, channels: 1, encoding: args.bit_depth };
    let mut writer = Writer::new(draft.file(), format, &chunks)?;

    let style = ProgressStyle::with_template("Writing {wide_bar} {percent:>3}%, {eta} left")?;
    let bar = ProgressBar::new(plan.samples).with_style(style).with_finish(ProgressFinish::AndClear);
    let mut audio = vec![0.0; BLOCK];
    for done in (0..plan.samples).step_by(BLOCK) {
        draft::carry_on()?;
        let audio = &mut audio[..(plan.samples - done).min(BLOCK as u64) as usize];
        generator.fill(audio);
        writer.write(audio)?;
        bar.set_position(done);
    }
    Ok(writer.finish()?)
}
