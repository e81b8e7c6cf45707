use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use biphase_control::settings::RecordSetup;
use biphase_control::{Control, Face, MidiPort, RecordStatus, Setup};
use biphase_dsp::engine::{self, Layout, Listener, Remote, Sender, Settings, Source, Timing};
use biphase_dsp::ltc::{Flags, Generator};
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use biphase_media::wav::{Chunks, Format, bext};
use tempfile::TempDir;

use crate::recorder::disk::Disk;
use crate::recorder::queue::{self, DiskInbox};
use crate::recorder::tally::Tally;
use crate::recorder::tap_reader::{Order, TapReader};

pub const HERTZ: u32 = 48_000;
pub const SECOND: usize = HERTZ as usize;
const BLOCK: usize = 480;
/// Samples between a block being played and its reaching the connector.
pub const LATENCY: usize = 2_345;
/// The second channel counts its samples in steps of this, so a file shows where each came from.
const STEP: f32 = 1.0 / (1 << 23) as f32;

pub fn position(label: &str, rate: Rate) -> Position {
    Label::parse(label, rate).unwrap().position(rate)
}

pub fn code(label: &str, rate: Rate, speed: f64, length: usize) -> Vec<f32> {
    let (mut generator, mut audio) = (Generator::new(HERTZ, rate), vec![0.0; length]);
    generator.set_user_bits(UserBits(0x1234_ABCD), Flags::default());
    generator.set_speed(speed);
    generator.locate(position(label, rate));
    generator.fill(&mut audio);
    audio
}

pub struct Bench {
    pub reader: TapReader,
    disk: Disk,
    pub inbox: DiskInbox,
    pub tally: Arc<Tally>,
    control: Control,
    listener: Listener,
    sender: Sender,
    /// The first sample that the sender played and that was not silent.
    pub first_sound: Option<usize>,
    pub remote: Remote,
    pub settings: Settings,
    pub setup: RecordSetup,
    pub folder: TempDir,
    /// Samples of real time so far, and how far out the device's timestamps are.
    pub now: usize,
    pub timestamp_error: usize,
    pub is_stalled: bool,
}

impl Bench {
    pub fn new(change: impl FnOnce(&mut RecordSetup, &mut Settings)) -> Bench {
        let (control, folder) = (Control::new(Face::App, Setup::default()), TempDir::new().unwrap());
        let mut setup = RecordSetup { folder: Some(folder.path().join("takes")), ..RecordSetup::default() };
        let (mut settings, tally) = (Settings::default(), Arc::new(Tally::new(control.clone())));
        change(&mut setup, &mut settings);
        let mtc_in = (settings.source == Source::Mtc).then_some(MidiPort::Virtual);
        let (queue, inbox) = queue::new(tally.clone());
        let (mut reader, disk) = (TapReader::new(queue, tally.clone()), Disk::new(tally.clone()));
        reader.obey(Order::Apply(Arc::new(Setup {
            engine: settings,
            record: setup.clone(),
            mtc_in,
            ..Setup::default()
        })));
        let (listener, sender, remote) = listen(&mut reader, settings);
        let (now, timestamp_error, is_stalled) = Default::default();
        Bench {
            reader,
            disk,
            inbox,
            tally,
            control,
            listener,
            sender,
            first_sound: None,
            remote,
            settings,
            setup,
            folder,
            now,
            timestamp_error,
            is_stalled,
        }
    }

    pub fn rebuild_engine(&mut self) {
        (self.listener, self.sender, self.remote) = listen(&mut self.reader, self.settings);
    }

    pub fn arm(&mut self, armed: bool) {
        self.tally.arm(armed);
        self.reader.obey(Order::Arm(armed));
        self.write();
    }

    pub fn play(&mut self, code: &[f32]) {
        for block in code.chunks(BLOCK) {
            self.play_unheard(block);
            self.reader.poll();
            self.write();
        }
    }

    /// Plays while the tap reader's thread is kept from running.
    pub fn play_unheard(&mut self, code: &[f32]) {
        for block in code.chunks(BLOCK) {
            let count: Vec<f32> = (1..=block.len()).map(|n| (self.now + n) as f32 * STEP).collect();
            let at = Duration::from_secs((self.now + self.timestamp_error) as u64) / HERTZ;
            let mut out = [[0.0; BLOCK]];
            let allocations = allocation_counter::measure(|| {
                self.listener.process(&[block, &count], block.len(), Some(at));
                self.sender.process(
                    &mut out,
                    block.len(),
                    Timing::Device { at: at + Duration::from_secs(LATENCY as u64) / HERTZ },
                );
            });
            let sound = out[0].iter().position(|&sample| sample != 0.0);
            self.first_sound = self.first_sound.or(sound.map(|at| self.now + at));
            assert_eq!(allocations.count_total, 0);
            self.now += block.len();
        }
    }

    pub fn rest(&mut self, length: usize) {
        self.play(&vec![0.0; length]);
    }

    fn write(&mut self) {
        while let Some(job) = (!self.is_stalled).then(|| self.inbox.jobs.try_recv().ok()).flatten() {
            self.disk.work(job, &self.inbox);
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.setup.folder.as_ref().unwrap()).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    }

    /// The files as they are now, in the order of their names.
    pub fn files<const N: usize>(&self) -> [Recorded; N] {
        let paths = self.paths();
        assert_eq!(paths.len(), N, "{paths:?}");
        std::array::from_fn(|index| Recorded::read(&paths[index]))
    }

    pub fn finish<const N: usize>(&mut self) -> [Recorded; N] {
        self.arm(false);
        self.files()
    }

    pub fn fault(&self) -> String {
        self.status().fault.unwrap_or_default()
    }

    pub fn status(&self) -> RecordStatus {
        RecordStatus::clone(&self.control.status().recorder)
    }

    pub fn logged(&self) -> Vec<&'static str> {
        self.control.status().log.since(0).map(|line| line.kind).collect()
    }
}

fn listen(reader: &mut TapReader, settings: Settings) -> (Listener, Sender, Remote) {
    let (mut listener, sender, remote) = engine::new(Layout::new(HERTZ, 2), settings);
    reader.obey(Order::Listen(Box::new(listener.tap(1)), HERTZ));
    (listener, sender, remote)
}

pub struct Recorded {
    pub name: String,
    pub time_reference: u64,
    pub bext: String,
    pub ixml: String,
    pub tracks: Vec<Vec<f32>>,
}

impl Recorded {
    fn read(path: &PathBuf) -> Recorded {
        let mut file = File::open(path).unwrap();
        let chunks = Chunks::walk(&mut file).unwrap();
        let [format, bext, ixml, data] = [b"fmt ", b"bext", b"iXML", b"data"]
            .map(|id| chunks.find(id).unwrap().read(&mut file, 1 << 30).unwrap());
        let format = Format::parse(&format).unwrap().unwrap();
        let length = chunks.find(b"data").unwrap().claimed.unwrap_or(0) as usize / format.block_size();
        let mut tracks = vec![vec![0.0; length]; format.channels.into()];
        for (index, track) in tracks.iter_mut().enumerate() {
            format.encoding.decode(&data, format.channels.into(), index, track);
        }
        Recorded {
            name: path.file_name().unwrap().to_string_lossy().into_owned(),
            time_reference: bext::time_reference(&bext).unwrap(),
            bext: String::from_utf8_lossy(&bext).into_owned(),
            ixml: String::from_utf8(ixml).unwrap(),
            tracks,
        }
    }

    /// The samples of real time that the file covers. All but its silence must be in its place.
    #[track_caller]
    pub fn span(&self) -> Range<usize> {
        let count = &self.tracks[1];
        let start = (count[0] / STEP) as usize - 1;
        let is_misplaced = |(&sample, n): (&f32, usize)| sample != 0.0 && sample != n as f32 * STEP;
        assert_eq!(count.iter().zip(start + 1..).position(is_misplaced), None, "audio has shifted");
        start..start + count.len()
    }

    pub fn silence(&self) -> usize {
        self.tracks[1].iter().filter(|&&sample| sample == 0.0).count()
    }

    /// Asserts the stamp, for code that showed `position` at real sample `at` and ran at `speed`.
    #[track_caller]
    pub fn assert_stamp(&self, position: Position, at: usize, speed: f64) {
        let truth = position.seconds() * f64::from(HERTZ) + (self.span().start as f64 - at as f64) * speed;
        let error = self.time_reference as f64 - truth;
        assert!(error.abs() <= 1.0, "{} is {error} samples out", self.name);
    }
}
