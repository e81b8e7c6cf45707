//! Clips as a camera and a recorder write them, made with no other program.

use crate::support::{Folder, chunk, float_format, riff};

pub fn atom(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 8).to_be_bytes()[..], name, &body].concat()
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

/// A track whose `count` samples of `size` bytes lie in one chunk, and last one unit of `scale` each.
fn track(id: u32, kind: &[u8; 4], description: &[u8], [scale, count, size, offset]: [u32; 4]) -> Vec<u8> {
    let tables = [
        atom(b"stsd", &[&words(&[0, 1]), description]),
        atom(b"stts", &[&words(&[0, 1, count, 1])]),
        atom(b"stsc", &[&words(&[0, 1, 1, count, 1])]),
        atom(b"stsz", &[&words(&[0, size, count])]),
        atom(b"stco", &[&words(&[0, 1, offset])]),
    ];
    let media = [
        atom(b"mdhd", &[&words(&[0, 0, 0, scale, count, 0])]),
        atom(b"hdlr", &[&[0; 8], kind, &[0; 13]]),
        atom(b"minf", &[&atom(b"stbl", &[&tables.concat()])]),
    ];
    atom(b"trak", &[&atom(b"tkhd", &[&words(&[3, 0, 0, id]), &[0; 68]]), &atom(b"mdia", &[&media.concat()])])
}

impl Folder {
    fn save_within(&self, name: &str, bytes: &[u8]) {
        std::fs::create_dir_all(self.0.path().join(name).parent().unwrap()).unwrap();
        self.save(name, bytes);
    }

    /// Saves a movie with these channels at 48 kHz, and `fps` pictures a second that no player could show.
    pub fn save_movie(&self, name: &str, fps: u32, channels: &[&[f32]]) {
        let (length, count) = (channels[0].len() as u32, channels.len() as u32);
        let samples = (0..length as usize).flat_map(|at| channels.iter().map(move |channel| channel[at]));
        let audio: Vec<u8> = samples.flat_map(|sample| ((sample * 32_767.0) as i16).to_le_bytes()).collect();
        let pictures = (u64::from(length) * u64::from(fps) / 48_000) as u32;
        let picture = atom(b"test", &[&[0; 24], &words(&[64 << 16 | 48]), &[0; 50]]);
        let sound = atom(b"sowt", &[&words(&[0, 1, 0, 0, count << 16 | 16, 0, 48_000 << 16])]);
        let index = [
            atom(b"mvhd", &[&words(&[0, 0, 0, 48_000, length]), &[0; 80]]),
            track(1, b"vide", &picture, [fps, pictures, 2, 20]),
            track(2, b"soun", &sound, [48_000, length, 2 * count, 20]),
            atom(b"udta", &[&atom(b"LENS", &[b"wide"])]),
        ];
        self.save_within(
            name,
            &[atom(b"ftyp", &[b"qt  "]), atom(b"mdat", &[&audio]), atom(b"moov", &[&index.concat()])]
                .concat(),
        );
    }

    /// Saves a float WAV file at 48 kHz, with `chunks` before its audio.
    pub fn save_take(&self, name: &str, chunks: &[&[u8]], channels: &[&[f32]]) {
        let samples = (0..channels[0].len()).flat_map(|at| channels.iter().map(move |channel| channel[at]));
        let data = chunk(b"data", &samples.flat_map(f32::to_le_bytes).collect::<Vec<_>>());
        self.save_within(name, &riff(&[&float_format(channels.len() as u16), &chunks.concat(), &data]));
    }
}

/// A recorder's `bext`. `made` is as in `2026-03-0110:00:00`, and the stamp is `seconds` after midnight.
pub fn bext(made: &str, seconds: u64) -> Vec<u8> {
    let mut body = vec![0; 602];
    body[256..264].copy_from_slice(b"Recorder");
    body[320..][..made.len()].copy_from_slice(made.as_bytes());
    body[338..346].copy_from_slice(&(seconds * 48_000).to_le_bytes());
    chunk(b"bext", &body)
}

pub fn ixml(elements: &str) -> Vec<u8> {
    let text = format!("<BWFXML>{elements}</BWFXML>");
    chunk(b"iXML", format!("{text:0$}", text.len().next_multiple_of(2)).as_bytes())
}

/// What a microphone hears.
pub fn tone(samples: usize) -> Vec<f32> {
    (0..samples).map(|at| 0.1 * (at as f32 * 0.05).sin()).collect()
}
