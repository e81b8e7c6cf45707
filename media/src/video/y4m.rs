//! YUV4MPEG2. The `y4m` crate writes a header of its own making, and lacks 4:1:1, alpha and 16 bits.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use biphase_dsp::vitc::Field;

use super::picture::{Packing, Picture, PictureFormat, Raster, ScanLine};
use super::source::{ByteStream, Video};

pub const SIGNATURE: &[u8] = b"YUV4MPEG2";
const FRAME: &[u8] = b"FRAME";
const MAX_HEADER: u64 = 4096;
/// Three samples to a bit.
const MIN_WIDTH: usize = 288;
const MAX_SIDE: usize = 8192;

pub struct Y4m {
    input: ByteStream,
    /// The stream's header, until it has been passed on.
    header: Vec<u8>,
    format: PictureFormat,
    height: usize,
    picture_bytes: usize,
    /// The `I` tag's first letter.
    order: u8,
    count: u64,
    is_cut_off: bool,
}

/// The value of the last tag in `header` that begins with `letter`.
fn tag(header: &[u8], letter: u8) -> Option<&str> {
    let tags = header.split(u8::is_ascii_whitespace).skip(1);
    str::from_utf8(tags.filter_map(|tag| tag.strip_prefix(&[letter])).last()?).ok()
}

/// The bit depth, and the samples of a picture in all its planes.
fn layout(name: &str, width: usize, height: usize) -> Option<(u32, usize)> {
    let (sampling, rest) = name.split_at_checked(if name.starts_with("mono") { 4 } else { 3 })?;
    let others = match (sampling, rest) {
        ("mono", _) => 0,
        ("411", _) => 2 * width.div_ceil(4) * height,
        ("420", _) => 2 * width.div_ceil(2) * height.div_ceil(2),
        ("422", _) => 2 * width.div_ceil(2) * height,
        ("444", "alpha") => 3 * width * height,
        ("444", _) => 2 * width * height,
        _ => return None,
    };
    let depth = match rest {
        "" | "jpeg" | "mpeg2" | "paldv" | "alpha" => 8,
        digits => digits.trim_start_matches('p').parse().ok().filter(|depth| (8..=16).contains(depth))?,
    };
    Some((depth, width * height + others))
}

impl Y4m {
    pub fn open(mut input: ByteStream) -> Result<Y4m> {
        let mut header = Vec::new();
        input.by_ref().take(MAX_HEADER).read_until(b'\n', &mut header)?;
        ensure!(header.ends_with(b"\n"), "its Y4M header is cut off, or longer than {MAX_HEADER} bytes");
        let (Some(w), Some(h)) = (tag(&header, b'W'), tag(&header, b'H')) else {
            bail!("its Y4M header is damaged: it gives no picture size")
        };
        let (Ok(width @ MIN_WIDTH..=MAX_SIDE), Ok(height @ 1..=MAX_SIDE)) = (w.parse(), h.parse()) else {
            let (w, h) = (w.escape_debug(), h.escape_debug());
            bail!(
                "it claims a picture size of {w}x{h}; the limits are {MIN_WIDTH}x1 and {MAX_SIDE}x{MAX_SIDE}"
            )
        };
        let colour = tag(&header, b'C').unwrap_or("420");
        let (depth, samples) = layout(colour, width, height).with_context(|| {
            format!("its colour layout {colour:?} is unknown; convert it to 420, 422 or 444")
        })?;
        let ratio = tag(&header, b'F').and_then(|ratio| ratio.split_once(':'));
        let fps = ratio.and_then(|(n, d)| Some(n.parse::<f64>().ok()? / d.parse::<f64>().ok()?));
        let raster = match height {
            512 => Raster::Scan { system: 525, top: 7 },
            608 => Raster::Scan { system: 625, top: 7 },
            525 | 625 => Raster::Scan { system: height, top: 1 },
            _ => Raster::Rows,
        };
        let packing = Packing { depth, is_big_endian: false };
        Ok(Y4m {
            format: PictureFormat {
                width,
                slots: height / 2,
                raster,
                packing,
                fps: fps.filter(|fps| fps.is_normal()),
            },
            height,
            picture_bytes: samples * packing.bytes(),
            order: order(&header).unwrap_or(b'?'),
            count: 0,
            is_cut_off: false,
            input,
            header,
        })
    }
}

fn order(header: &[u8]) -> Option<u8> {
    tag(header, b'I')?.bytes().next().map(|letter| letter.to_ascii_lowercase())
}

impl Video for Y4m {
    fn format(&self) -> PictureFormat {
        self.format
    }

    fn fill(&mut self, picture: &mut Picture) -> Result<()> {
        let bytes = &mut picture.bytes;
        if !self.header.is_empty() {
            bytes.append(&mut self.header);
            return Ok(());
        }
        let start = self.input.by_ref().take(MAX_HEADER).read_until(b'\n', bytes)?;
        ensure!(
            FRAME.starts_with(bytes) || (bytes.starts_with(FRAME) && start < MAX_HEADER as usize),
            "picture {} does not begin with FRAME: the stream is damaged, or its header has the wrong size",
            self.count
        );
        // A stream of mixed order gives it for each picture.
        let order = order(bytes).filter(|_| self.order == b'm').unwrap_or(self.order);
        if self.input.by_ref().take(self.picture_bytes as u64).read_to_end(bytes)? < self.picture_bytes {
            self.is_cut_off |= start > 0;
            return Ok(());
        }
        let PictureFormat { width, raster, packing, .. } = self.format;
        picture.lines.extend((0..self.height).map(|row| {
            let (slot, is_lower) = (row / 2, row % 2 == 1);
            let field = if is_lower == (order == b'b') { Field::First } else { Field::Second };
            let start = start + row * width * packing.bytes();
            ScanLine { number: raster.number(slot, field, is_lower), slot, field, start }
        }));
        (picture.is_picture, picture.is_interlaced) = (true, matches!(order, b't' | b'b'));
        self.count += 1;
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        Vec::from_iter(self.is_cut_off.then(|| format!("it is cut off in picture {}", self.count)))
    }
}
