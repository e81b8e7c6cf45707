//! `vitc write`: a copy of a stream, with time code inserted.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use biphase_dsp::time::{Label, Rate};
use biphase_files::AtomicFile;
use biphase_media::video::{Purpose, Stream, is_standard};
use biphase_media::vitc::{Inserted, Inserter};

use super::carrier::{Choice, carriers};
use super::input::{Counter, line_number};
use crate::cli::interrupt;
use crate::cli::outcome::{self, Outcome};
use crate::cli::user_bits::UserBitsArgs;

const OTHER_FORMATS: [&str; 8] = ["avi", "dv", "mkv", "mov", "mp4", "mpg", "mxf", "ts"];

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase vitc write in.y4m out.y4m --rate 25 --start 10:00:00:00 --user-bits 20261231
  biphase vitc write in.125m out.125m --rate 29.97df --start 00:59:30:00
  biphase vitc write in.125m out.125m --rate 29.97 --start 1:00:00:00 --carrier vitc,atc
  biphase vitc write in.260m out.260m --rate 30 --start 1:00:00:00
  ffmpeg -i in.mov -vf pad=720:608:0:32 -strict -1 -f yuv4mpegpipe - |
    biphase vitc write - - --rate 25 --start 1:00:00:00 | ffmpeg -i - -c:v ffv1 out.mkv

The code goes on lines 14 and 16 of a picture of 512 or 525 rows, 19 and 21 of one of 608 or 625,
and 14 of a 125M stream, and on their twins in the second field. Any other picture has no vertical
interval: the code overwrites its rows 1, 2, 5 and 6.

Ancillary packets replace those that are there. New ones go on line 9 of a 260M stream (10 for
atc-ltc) or 12 of a 125M stream, or on the next line that has room.")]
pub struct Args {
    /// Y4M or a raw 125M or 260M word stream, or - for standard input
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
    /// Two lines that are not adjacent in their field, or one for packets; each has a twin in the other field
    #[arg(long, value_name = "N,N", value_delimiter = ',', value_parser = line_number)]
    lines: Vec<usize>,
    /// How the code travels [default: vitc; in a 260M stream atc-vitc, and atc-ltc where it has that]
    #[arg(long, value_name = "C,C", value_delimiter = ',', ignore_case = true)]
    carrier: Vec<Choice>,
    #[command(flatten)]
    user: UserBitsArgs,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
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
    let counter = Counter::new(&args.input, false)?;
    let stream = Stream::open(&args.input, Purpose::Copying, &counter)?;
    let inserter =
        Inserter::new(stream, &args.lines, &carriers(&args.carrier), first, rate, args.user.bits())?;
    let Inserted { pictures, last, lines, covers_picture, packet_lines } = if is_standard(path) {
        ensure!(!io::stdout().is_terminal(), "video cannot go to a terminal; pipe it on, or name a file");
        inserter.copy(&mut io::stdout().lock())?
    } else if path.metadata().is_ok_and(|old| !old.is_file() && !old.is_dir()) {
        inserter
            .copy(&mut File::options().write(true).open(path).with_context(|| path.display().to_string())?)?
    } else {
        // A pipe may stall, and then Ctrl-C has to end the program at once.
        if args.input.is_file() {
            interrupt::catch()?;
        }
        ensure!(!path.is_dir(), "{} is a folder; name a file, as in out.y4m", path.display());
        let new = AtomicFile::new(path, args.force)?;
        let inserted =
            inserter.copy(&mut new.file()).with_context(|| format!("{} was not written", path.display()))?;
        new.commit()?;
        inserted
    };
    counter.clear();
    let list = |lines: Vec<usize>| lines.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let place = match (list(lines).as_str(), list(packet_lines).as_str()) {
        (rows, _) if covers_picture => {
            format!("over rows {rows} of the picture, which has no vertical interval (see --lines)")
        }
        (lines, "") => format!("on lines {lines}"),
        ("", packets) => format!("in packets on lines {packets}"),
        (lines, packets) => format!("on lines {lines}, and in packets on lines {packets}"),
    };
    // Standard output may be the video.
    outcome::tell(&format!("{pictures} pictures, {first} to {last} at {rate}, {place}"));
    Ok(Outcome::Done)
}
