//! The containers and codecs that symphonia knows.

use std::fs::File;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;
use symphonia::core::units::Time;

use super::endless::Endless;
use super::gap_filler::{GapFiller, Timestamps};
use super::mpeg::Losses;
use super::ogg::Damage;
use super::source::{Info, Sink, Source, cut_off, describe, undecodable};
use crate::mp4::{Edit, Layout};

/// Lengths in headers are not exact, so only a shortfall of more than this is a cut.
const SLACK_SECONDS: f64 = 0.02;
const SILENCE: &[f32] = &[0.0; 4096];

pub struct SymphoniaSource {
    info: Info,
    container: Box<dyn FormatReader>,
    tracks: Vec<DecodedTrack>,
    planes: Vec<Vec<f32>>,
    damage: Damage,
    losses: Option<Losses>,
    /// Why the container ended early.
    failure: Option<String>,
    /// Says so, if it has more audio tracks than these.
    pub left_out: Option<String>,
}

struct DecodedTrack {
    id: u32,
    decoder: Box<dyn AudioDecoder>,
    channels: Range<usize>,
    sample_rate: u32,
    samples_per_tick: f64,
    trims_itself: bool,
    gap_filler: GapFiller,
    seconds: Option<f64>,
    is_length_exact: bool,
}

/// `edits` has the id and the edit of each audio track of an MP4 file, which symphonia ignores.
pub fn open(path: &Path, edits: &[(u32, Option<Edit>)]) -> Result<SymphoniaSource> {
    let is_cut_movie = !edits.is_empty() && Layout::walk(&mut File::open(path)?)?.is_cut_off();
    let file = File::open(path)?;
    let file: Box<dyn MediaSource> = if is_cut_movie { Box::new(Endless(file)) } else { Box::new(file) };
    let stream = MediaSourceStream::new(file, Default::default());
    let probed = symphonia::default::get_probe().probe(
        &Default::default(),
        stream,
        Default::default(),
        Default::default(),
    );
    let container = match probed {
        Ok(container) => container,
        Err(Error::Unsupported(_)) => bail!("it is not a kind of audio or video that is built in"),
        Err(error) => bail!("its header is cut off or damaged ({error})"),
    };
    let (mut info, mut tracks, mut left_out) = (Info::default(), Vec::new(), None);
    let name = container.format_info().short_name;
    let whole = container.media_info();
    let whole_seconds = whole.duration.zip(whole.time_base).map(|(length, base)| {
        length.get() as f64 * f64::from(base.numer.get()) / f64::from(base.denom.get())
    });
    for track in container.tracks() {
        let edit = edits.iter().find(|(id, _)| *id == track.id).map(|(_, edit)| *edit);
        if track.track_type() == Some(TrackType::Audio) || edit.is_some() {
            let edit =
                edit.map(|edit| edit.context("its audio is cut together by an edit list")).transpose()?;
            let mut playing = match DecodedTrack::new(track, name, edit, info.sample_rates.len()) {
                Err(_) if !tracks.is_empty() => {
                    left_out = Some(undecodable(tracks.len()));
                    break;
                }
                playing => playing?,
            };
            playing.seconds = playing.seconds.or(whole_seconds);
            info.format = describe(name, playing.decoder.codec_info().short_name);
            info.add_track(playing.sample_rate, playing.channels.len())?;
            tracks.push(playing);
        }
    }
    let damage = if name == "ogg" { Damage::find(&File::open(path)?)? } else { Damage::default() };
    let losses = name.starts_with("mp").then(|| File::open(path).map(Losses::new)).transpose()?;
    Ok(SymphoniaSource {
        losses,
        info,
        container,
        tracks,
        planes: Vec::new(),
        damage,
        failure: None,
        left_out,
    })
}

impl DecodedTrack {
    fn new(track: &Track, container: &str, edit: Option<Edit>, first_channel: usize) -> Result<DecodedTrack> {
        const UNKNOWN: &str = "its audio codec is not built in";
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).context(UNKNOWN)?;
        // Only its decoder knows how much of the first Vorbis packet is no audio.
        let trims_itself = parameters.codec == CODEC_ID_VORBIS;
        let options = AudioDecoderOptions::default().gapless(trims_itself);
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &options)
            .ok()
            .context(UNKNOWN)?;
        let parameters = decoder.codec_params();
        let (sample_rate, channels) =
            parameters.sample_rate.zip(parameters.channels.as_ref()).context(UNKNOWN)?;
        let (hertz, base) = (f64::from(sample_rate), track.time_base.context(UNKNOWN)?);
        let samples_per_tick = hertz * f64::from(base.numer.get()) / f64::from(base.denom.get());
        let timestamps = match container {
            _ if trims_itself => Timestamps::Loose,
            "isomp4" | "matroska" => Timestamps::Rounded(samples_per_tick.ceil() as i64),
            _ => Timestamps::Exact,
        };
        let samples = |seconds: f64| whole_samples(seconds * hertz);
        let skip = edit.map(|edit| samples(edit.skip));
        let stored = track.num_frames.filter(|&count| count > 0).map(|count| count as f64 / hertz);
        let stored = stored.map(|seconds| seconds - edit.map_or(0.0, |edit| edit.skip));
        let length = edit.and_then(|edit| edit.length).or(stored.filter(|_| container == "ogg"));
        // Without a tag from their encoder, the length of these is a guess from the bit rate.
        let is_guess = matches!(container, "mp1" | "mp2" | "mp3" | "aac") && track.delay.is_none();
        Ok(DecodedTrack {
            id: track.id,
            channels: first_channel..first_channel + channels.count(),
            sample_rate,
            samples_per_tick,
            trims_itself,
            gap_filler: GapFiller::new(timestamps, sample_rate, skip, length.map(samples)),
            seconds: stored.map(|stored| stored.min(length.unwrap_or(stored))),
            is_length_exact: stored.is_some() && !is_guess,

            decoder,
        })
    }

    fn play(
        &mut self,
        mut packet: Packet,
        damage: &Damage,
        planes: &mut Vec<Vec<f32>>,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut timestamp = whole_samples(packet.pts.get() as f64 * self.samples_per_tick);
        if self.trims_itself {
            timestamp += packet.trim_start.get() as i64;
            // Vorbis pages from ffmpeg may claim to end early, which would trim in mid-stream.
            packet.trim_end = Default::default();
        }
        self.gap_filler.begin(timestamp);

        let is_misplaced = damage.misplaces(self.id, timestamp);
        let Some(Ok(audio)) = (!is_misplaced).then(|| self.decoder.decode(&packet)) else {
            self.gap_filler.lose();
            if self.trims_itself {
                self.decoder.reset();
            }
            return Ok(());
        };
        ensure!(audio.spec().rate() == self.sample_rate, "its sample rate changes part-way");
        let length = audio.frames().saturating_sub(packet.trim_end.get() as usize);
        if length == 0 {
            return Ok(());
        }
        audio.copy_to_vecs_planar(planes);
        let placement = self.gap_filler.place(timestamp, length);
        for (channel, plane) in self.channels.clone().zip(planes.iter()) {
            for done in (0..placement.silence_before).step_by(SILENCE.len()) {
                sink.take(channel, &SILENCE[..SILENCE.len().min(placement.silence_before - done)]);
            }
            sink.take(channel, &plane[placement.keep.clone()]);
        }
        Ok(())
    }

    fn heard_seconds(&self) -> f64 {
        self.gap_filler.heard as f64 / f64::from(self.sample_rate)
    }
}

/// Far beyond any real file, and far from overflow.
fn whole_samples(samples: f64) -> i64 {
    samples.round().clamp(-1e15, 1e15) as i64
}

impl Source for SymphoniaSource {
    fn info(&self) -> &Info {
        &self.info
    }

    fn read(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        self.tracks.retain(|track| sink.wants_any(track.channels.clone()));
        self.failure = Some(match self.container.next_packet() {
            Ok(Some(mut packet)) => {
                if !self.losses.as_mut().map_or(Ok(true), |losses| losses.retime(&mut packet))? {
                    return Ok(true);
                }
                let track = self.tracks.iter_mut().find(|track| track.id == packet.track_id);
                match track.map_or(Ok(()), |track| track.play(packet, &self.damage, &mut self.planes, sink)) {
                    Ok(()) => return Ok(true),
                    Err(error) => error.to_string(),
                }
            }
            Ok(None) if self.damage.is_cut_off => "it is cut off".to_owned(),
            Ok(None) => return Ok(false),
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                "it is cut off".to_owned()
            }
            Err(Error::IoError(error)) => return Err(error.into()),
            Err(Error::ResetRequired) => "another stream is chained to the first".to_owned(),
            Err(error) => format!("it is cut off or damaged ({error})"),
        });
        Ok(false)
    }

    fn leap(&mut self, seconds: f64) -> Result<bool> {
        // Only this container has an index that gives every packet's time exactly.
        let Some(first) = self.tracks.first().filter(|_| self.container.format_info().short_name == "isomp4")
        else {
            return Ok(false);
        };
        let time = Time::try_from_secs_f64(seconds).context("it is too long")?;
        self.container.seek(SeekMode::Coarse, SeekTo::Time { time, track_id: Some(first.id) })?;
        for track in &mut self.tracks {
            track.gap_filler.leap(whole_samples(seconds * f64::from(track.sample_rate)));
        }
        Ok(true)
    }

    fn progress(&self) -> f64 {
        self.tracks.iter().find_map(|track| Some(track.heard_seconds() / track.seconds?)).unwrap_or(0.0)
    }

    fn warnings(&self) -> Vec<String> {
        let Some(track) = self.tracks.first() else { return Vec::new() };
        let heard = track.heard_seconds();
        let claimed =
            track.seconds.filter(|&claimed| track.is_length_exact && claimed - heard > SLACK_SECONDS);
        let ending = match (claimed, &self.failure) {
            (Some(claimed), _) => Some(cut_off(heard, claimed)),
            (None, Some(failure)) => Some(format!("{failure}; the first {heard:.3} s were read")),
            (None, None) => None,
        };
        let faults = track.gap_filler.gaps;
        let damage = (faults > 0)
            .then(|| format!("damaged or missing audio was read as silence, in {faults} place(s)"));
        let guess = self.losses.as_ref().filter(|losses| losses.is_guess());
        let guess = guess
            .map(|_| "its bit rate varies, so times after the damage may be off by whole packets".to_owned());
        [damage, guess, ending, self.left_out.clone()].into_iter().flatten().collect()
    }
}
