//! `vitc write`: a copy of a stream in which only the luma of the code's lines has changed.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use biphase_dsp::ltc::Word;
use biphase_dsp::time::{Label, Rate};
use biphase_dsp::vitc::{Code, Field, Reader};

use super::picture::{Format, Raster};
use super::video::{Purpose, Stream, is_standard};
use crate::Outcome;
use crate::write::User;
use crate::write::draft::{self, Draft};

const OTHER_FORMATS: [&str; 8] = ["avi", "dv", "mkv", "mov", "mp4", "mpg", "mxf", "ts"];

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase vitc write in.y4m out.y4m --rate 25 --start 10:00:00:00 --user-bits 20261231
  biphase vitc write in.125m out.125m --rate 29.97df --start 00:59:30:00
  ffmpeg -i in.mov -vf pad=720:608:0:32 -strict -1 -f yuv4mpegpipe - |
    biphase vitc write - - --rate 25 --start 1:00:00:00 | ffmpeg -i - -c:v ffv1 out.mkv

The code goes on lines 14 and 16 of a picture of 512 or 525 rows, 19 and 21 of one of 608 or 625,
and 14 of a 125M stream, and on their twins in the second field. Any other picture has no vertical
interval: the code overwrites its rows 1, 2, 5 and 6.")]
pub struct Args {
    /// Y4M or a raw 125M word stream, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The copy, in the same format, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// 25, 29.97, 29.97df, or another rate that the pictures have
    #[arg(long, value_name = "R")]
    rate: Rate,
    /// The time code of the first picture
    #[arg(long, value_name = "TC")]
    start: String,
    /// Two lines that are not adjacent in their field; each has a twin in the other field
    #[arg(long, value_name = "N,N", value_delimiter = ',', value_parser = super::line_number)]
    lines: Vec<usize>,
    #[command(flatten)]
    user: User,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

/// The slots for the code: those of `lines`, or else the usual ones.
fn slots(format: &Format, lines: &[usize]) -> Result<Vec<usize>> {
    let raster = format.raster;
    let (usual, allowed): (&[usize], _) = match raster {
        Raster::Rows => (&[1, 5], 1..=2 * format.slots),
        Raster::Scan { system: 625, top } => (&[19, 21], top.max(6)..=22),
        Raster::Scan { .. } => (&[14, 16], 10..=20),
        Raster::Interface => (&[14], 10..=20),
    };
    ensure!(format.slots > 2, "the code needs a picture of six rows or more");
    let (first, last) = allowed.into_inner();
    let slot = |line: &usize| {
        let slot =
            raster.slot(*line).filter(|slot| (raster.slot(first)..=raster.slot(last)).contains(&Some(*slot)));
        slot.with_context(|| format!("--lines: {line} is outside the lines for code, {first} to {last}"))
    };
    let lines = if lines.is_empty() { usual } else { lines };
    let mut slots: Vec<usize> = lines.iter().map(slot).collect::<Result<_>>()?;
    slots.sort_unstable();
    slots.dedup();
    match slots[..] {
        [a, b] if b - a > 1 => Ok(slots),
        [_] if raster == Raster::Interface => Ok(slots),
        _ if raster == Raster::Rows => bail!("--lines: name two rows that are four or more apart, as in 1,5"),
        _ => bail!("--lines: name two lines that are not adjacent, as in 14,16"),
    }
}

fn check_rate(stream: &Stream, rate: Rate) -> Result<()> {
    let (Some(fps), name) = (stream.format.fps, &stream.name) else { return Ok(()) };
    let own = stream.format.rate();
    if own.is_none_or(|own| own.count() != rate.count()) {
        let way_out = own.map_or(String::new(), |own| format!("use --rate {own}, or "));
        bail!("--rate {rate}: {name} has {fps:.3} pictures a second; {way_out}convert it to {rate} first");
    }
    if own.is_some_and(|own| own.is_pulled_down() != rate.is_pulled_down()) {
        stream.warn(&format!("it has {fps:.3} pictures a second, so the code will not run at {rate}"));
    }
    Ok(())
}

pub fn run(args: Args) -> Result<Outcome> {
    let (rate, path) = (args.rate, &args.output);
    let first = Label::parse(&args.start, rate).context("--start")?;
    ensure!(
        !OTHER_FORMATS
            .iter()
            .any(|other| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(other))),
        "the copy has the format of the input; for {}, write to - and pipe that to ffmpeg",
        path.display()
    );
    let mut stream = Stream::open(&args.input, Purpose::Copying)?;
    let slots = slots(&stream.format, &args.lines)?;
    check_rate(&stream, rate)?;

    let mut copy_to = |out: &mut dyn Write| copy(&mut stream, &slots, first, &args, out);
    let lines = if is_standard(path) {
        ensure!(!io::stdout().is_terminal(), "video cannot go to a terminal; pipe it on, or name a file");
        copy_to(&mut io::stdout().lock())?
    } else if path.metadata().is_ok_and(|old| !old.is_file() && !old.is_dir()) {
        copy_to(&mut File::options().write(true).open(path).with_context(|| path.display().to_string())?)?
    } else {
        // A pipe may stall, and then Ctrl-C has to end the program at once.
        if args.input.is_file() {
            draft::catch_interrupts()?;
        }
        ensure!(!path.is_dir(), "{} is a folder; name a file, as in out.y4m", path.display());
        let draft = Draft::new(path, args.force)?;
        let lines =
            copy_to(&mut draft.file()).with_context(|| format!("{} was not written", path.display()))?;
        draft.publish()?;
        lines
    };
    stream.warn_of_damage();
    let (count, last) = (stream.count, first.wrapping_add(stream.count as i64 - 1, rate));
    let lines = lines.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let place = match stream.format.raster {
        Raster::Rows => {
            format!("over rows {lines} of the picture, which has no vertical interval (see --lines)")
        }
        _ => format!("on lines {lines}"),
    };
    // Standard output may be the video.
    crate::tell(&format!("{count} pictures, {first} to {last} at {rate}, {place}"));
    Ok(Outcome::Done)
}

/// Returns the numbers of the lines that were written.
fn copy(
    stream: &mut Stream,
    slots: &[usize],
    first: Label,
    args: &Args,
    out: &mut dyn Write,
) -> Result<Vec<usize>> {
    let (format, rate, (user_bits, flags)) = (stream.format, args.rate, args.user.bits());
    let (mut luma, mut written, mut short) = (vec![0.0; format.width], Vec::new(), 0);
    while stream.advance()? {
        draft::carry_on()?;
        if stream.count == 1 {
            warn_of_old_code(stream, slots, &mut luma);
        }
        let (label, picture) = (first.wrapping_add(stream.count as i64 - 1, rate), &mut stream.picture);
        let (word, mut count) = (Word::new(label, rate, user_bits, flags), 0);
        // At 50 or 60 pictures a second, two share a word and the mark tells them apart.
        let of_pair =
            (rate != rate.carrier()).then(|| [Field::First, Field::Second][usize::from(label.frames() % 2)]);
        for line in picture.lines.iter().filter(|line| slots.contains(&line.slot)) {
            Code::new(word, of_pair.unwrap_or(line.field), rate).draw(&mut luma);
            format.store(&luma, &mut picture.bytes[line.start..]);
            count += 1;
            if let Err(at) = written.binary_search(&line.number) {
                written.insert(at, line.number);
            }
        }
        short += u64::from(picture.is_picture && count < 2 * slots.len());
        out.write_all(&picture.bytes)?;
    }
    out.flush()?;
    ensure!(!written.is_empty(), "ancillary data fills the lines for the code; choose others with --lines");
    if short > 0 {
        stream.warn(&format!(
            "pictures in which a line for the code is missing or holds ancillary data: {short}"
        ));
    }
    Ok(written)
}

fn warn_of_old_code(stream: &Stream, slots: &[usize], luma: &mut [f32]) {
    let mut reader = Reader::new(luma.len());
    let mut kept = stream.picture.lines.iter().filter(|line| !slots.contains(&line.slot));
    let old = kept.find(|line| {
        stream.format.load(&stream.picture.bytes[line.start..], luma);
        reader.read(luma).is_some_and(|reading| reading.is_sure)
    });
    if let Some(line) = old {
        stream.warn(&format!(
            "line {} has VITC already, which stays; name its lines with --lines to replace it",
            line.number
        ));
    }
}
