//! `vitc read`: one CSV row for each code of each field.

use std::io::{self, Write};

use anyhow::Result;
use biphase_media::video::Purpose;
use biphase_media::vitc::FieldCode;

use super::input::{Counter, VideoArgs};
use crate::cli::outcome::{self, Outcome};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase vitc read tape.mxf > tape.csv     every field that has code
  biphase vitc read tape.y4m --lines 19,21  one code of a tape that has two
  biphase vitc read hd.260m                 the ancillary time code of a word stream
  ffmpeg -i tape.mkv -f yuv4mpegpipe - | biphase vitc read -

Pictures count from 0. Lines are television lines where the picture has its vertical interval
(512, 525, 608 or 625 rows, or a word stream), and otherwise rows from 1. The last column names
the carrier.")]
pub struct Args {
    #[command(flatten)]
    video: VideoArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let counter = Counter::new(&args.video.input, true)?;
    let (mut fields, mut out) = (args.video.open(Purpose::Reading, &counter)?, io::stdout().lock());
    writeln!(out, "picture,field,line,timecode,user_bits,field_mark,carrier")?;
    while let Some((picture, found)) = fields.next_picture()? {
        for FieldCode { field, line, label, word, mark, carrier } in found {
            writeln!(
                out,
                "{picture},{},{line},{label},{},{},{carrier}",
                field as u8 + 1,
                word.user_bits(),
                mark as u8
            )?;
        }
    }
    counter.clear();
    let Some(no_vitc) = fields.conclude() else { return Ok(Outcome::Done) };
    outcome::note(&no_vitc);
    Ok(Outcome::NoCode)
}
