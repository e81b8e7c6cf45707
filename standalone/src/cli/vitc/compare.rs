//! `vitc compare`: VITC against LTC, as runs of a constant difference.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use biphase_media::video::Purpose;
use biphase_media::vitc::{Agreement, Carrier, Comparison, Stretch};

use super::input::{Counter, VideoArgs};
use crate::cli::channel::FileChannel;
use crate::cli::outcome::{self, Outcome};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  biphase vitc compare tape.mov                    against the LTC in its own audio
  biphase vitc compare tape.y4m --audio tape.wav   against audio that starts with the first picture

Each row is a run of pictures with one difference: the frames by which VITC is ahead of LTC.
A word stream without VITC is compared by its ancillary time code; --carrier chooses.
Exit status: 0 compared, whether or not they agree; 1 no picture has both codes; 2 an error.")]
pub struct Args {
    #[command(flatten)]
    video: VideoArgs,
    /// The file with the LTC, if not the video; its first sample belongs with the first picture
    #[arg(long, value_name = "FILE")]
    audio: Option<PathBuf>,
    /// The channel with the LTC, counted from 1 through all audio tracks
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = FileChannel::parse)]
    channel: FileChannel,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (counter, mut out) = (Counter::new(&args.video.input, true)?, io::stdout().lock());
    let fields = args.video.open(Purpose::Timing, &counter)?;
    let comparison = Comparison::new(fields, &args.video.input, args.audio.as_deref())?;
    writeln!(out, "first_picture,last_picture,compared,vitc,ltc,difference")?;
    let print = |Stretch { first, last, compared, vitc, ltc, difference }| {
        Ok(writeln!(out, "{first},{last},{compared},{vitc},{ltc},{difference}")?)
    };
    let Agreement { agreeing, differing, no_vitc, no_ltc, carrier, absences } =
        comparison.run(args.channel.index(), print)?;
    counter.clear();
    absences.iter().for_each(|absence| outcome::note(absence));
    if absences.is_empty() {
        let name =
            carrier.filter(|carrier| *carrier != Carrier::Vitc).map_or("VITC".to_owned(), |c| c.to_string());
        outcome::tell(&format!(
            "{agreeing} pictures agree and {differing} differ; {no_vitc} have no {name}, and {no_ltc} more no LTC"
        ));
    }
    Ok(if agreeing + differing > 0 { Outcome::Done } else { Outcome::NoCode })
}
