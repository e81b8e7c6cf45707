//! MIDI and MIDI Show Control as people type them: `note 60 127 ch 2`, `lighting go 12.5 device 1`.

use std::ops::RangeInclusive;

const DATA: RangeInclusive<u8> = 0..=127;
/// The device and the command format that every receiver answers to.
const ALL: u8 = 0x7F;

const FORMATS: [(&str, u8); 11] = [
    ("lighting", 0x01),
    ("movinglights", 0x02),
    ("sound", 0x10),
    ("music", 0x11),
    ("machinery", 0x20),
    ("video", 0x30),
    ("projection", 0x40),
    ("processcontrol", 0x50),
    ("pyro", 0x60),
    ("alltypes", ALL),
    ("all", ALL),
];

/// What follows a Show Control command.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    /// A cue, its list and its path, of which at least so many are needed.
    Cue(usize),
    Macro,
    Nothing,
}

const COMMANDS: [(&str, (u8, Operand)); 9] = [
    ("gooff", (0x0B, Operand::Cue(0))),
    ("go", (0x01, Operand::Cue(0))),
    ("stop", (0x02, Operand::Cue(0))),
    ("resume", (0x03, Operand::Cue(0))),
    ("load", (0x05, Operand::Cue(1))),
    ("fire", (0x07, Operand::Macro)),
    ("alloff", (0x08, Operand::Nothing)),
    ("restore", (0x09, Operand::Nothing)),
    ("reset", (0x0A, Operand::Nothing)),
];

/// The words of a cell, in lower case, with letters and numbers apart.
struct Words(Vec<String>);

impl Words {
    /// `is_decimal` says whether a comma between digits is a decimal point.
    fn new(text: &str, is_decimal: bool) -> Words {
        let letters: Vec<char> = text.to_lowercase().chars().collect();
        let mut spaced = String::new();
        for (at, &letter) in letters.iter().enumerate() {
            let [before, after] =
                [at.wrapping_sub(1), at + 1].map(|at| letters.get(at).copied().unwrap_or(' '));
            match letter {
                ',' if is_decimal && before.is_ascii_digit() && after.is_ascii_digit() => spaced.push('.'),
                '-' if after.is_alphabetic() => spaced.push(' '),
                ',' | '_' | '=' | ':' => spaced.push(' '),
                _ if letter.is_ascii_digit() && before.is_alphabetic() => spaced.extend([' ', letter]),
                _ => spaced.push(letter),
            }
        }
        Words(spaced.split_whitespace().map(str::to_owned).collect())
    }

    /// Takes one of `names` and the number after it, from anywhere.
    fn option(&mut self, names: &[&str], range: RangeInclusive<u8>) -> Result<Option<u8>, String> {
        let Some(at) = self.0.iter().position(|word| names.contains(&word.as_str())) else { return Ok(None) };
        let taken: Vec<_> = self.0.drain(at..self.0.len().min(at + 2)).collect();
        number(taken.get(1), names[0], range).map(Some)
    }

    /// Takes from the front the first of `table` that one or two words spell.
    fn name<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let spelt = |name: &str| (1..=self.0.len().min(2)).find(|&count| self.0[..count].concat() == name);
        let (count, value) = table.iter().find_map(|&(name, value)| Some((spelt(name)?, value)))?;
        self.0.drain(..count);
        Some(value)
    }

    fn at_most(&self, count: usize) -> Result<(), String> {
        self.0.get(count).map_or(Ok(()), |extra| Err(format!("\"{extra}\" is more than this message takes")))
    }
}

fn number(word: Option<&String>, what: &str, range: RangeInclusive<u8>) -> Result<u8, String> {
    let number = word.and_then(|word| word.parse().ok()).filter(|number| range.contains(number));
    number.ok_or_else(|| format!("the {what} must be a number from {} to {}", range.start(), range.end()))
}

/// The bytes, if `text` is nothing but pairs of hex digits that begin with a status byte.
fn hex(text: &str) -> Option<Vec<u8>> {
    let byte = |word: &str| {
        let digits = word.trim_start_matches("0x");
        u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2 && !digits.starts_with('+'))
    };
    let bytes: Vec<u8> =
        text.split([' ', ',']).filter(|word| !word.is_empty()).map(byte).collect::<Option<_>>()?;
    (*bytes.first()? > *DATA.end()).then_some(bytes)
}

fn whole_message(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    let data = match bytes[..] {
        [0xF0, ref data @ .., 0xF7] | [0xC0..0xE0, ref data @ ..] if bytes[0] == 0xF0 || data.len() == 1 => {
            Some(data)
        }
        [0x80..0xC0 | 0xE0..0xF0, ref data @ ..] if data.len() == 2 => Some(data),
        [0xFA..=0xFC] => Some(&[][..]),
        _ => None,
    };
    let is_whole = data.is_some_and(|data| data.iter().all(|byte| DATA.contains(byte)));
    is_whole.then_some(bytes).ok_or_else(|| "these bytes are not one whole MIDI message".to_owned())
}

pub fn channel_messages(text: &str) -> Result<Vec<Vec<u8>>, String> {
    #[derive(Clone, Copy)]
    enum Kind {
        Note,
        NoteOn,
        NoteOff,
        Controller,
        Program,
    }
    const KINDS: [(&str, Kind); 10] = [
        ("noteon", Kind::NoteOn),
        ("noteoff", Kind::NoteOff),
        ("note", Kind::Note),
        ("cc", Kind::Controller),
        ("controlchange", Kind::Controller),
        ("controller", Kind::Controller),
        ("control", Kind::Controller),
        ("pc", Kind::Program),
        ("programchange", Kind::Program),
        ("program", Kind::Program),
    ];
    // `cc 10 64` is also three bytes of hex.
    if let Some(bytes) = hex(text).filter(|bytes| bytes[0] != 0xCC) {
        return Ok(vec![whole_message(bytes)?]);
    }
    let mut words = Words::new(text, false);
    let channel = words.option(&["channel", "ch", "chan"], 1..=16)?.unwrap_or(1) - 1;
    let kind = words.name(&KINDS).ok_or("type a message such as note 60 127, cc 7 100 ch 2, or program 5")?;
    words.at_most(if matches!(kind, Kind::Program) { 1 } else { 2 })?;
    let (first, second) = (|what| number(words.0.first(), what, DATA), words.0.get(1));
    let note = |status: u8, usual: u8| -> Result<_, String> {
        let velocity = second.map_or(Ok(usual), |_| number(second, "velocity", DATA))?;
        Ok(vec![status | channel, first("note")?, velocity])
    };
    Ok(match kind {
        Kind::Note => vec![note(0x90, 127)?, vec![0x80 | channel, first("note")?, 0]],
        Kind::NoteOn => vec![note(0x90, 127)?],
        Kind::NoteOff => vec![note(0x80, 0)?],
        Kind::Controller => vec![vec![0xB0 | channel, first("controller")?, number(second, "value", DATA)?]],
        Kind::Program => vec![vec![0xC0 | channel, first("program")?]],
    })
}

pub fn show_control(text: &str) -> Result<Vec<u8>, String> {
    if let Some(bytes) = hex(text) {
        return whole_message(bytes);
    }
    let mut words = Words::new(text, true);
    let device = words.option(&["device", "id"], DATA)?.unwrap_or(ALL);
    // `all off` is a command, and not a format.
    let early = words.name(&COMMANDS);
    let format = early.map_or_else(|| words.name(&FORMATS), |_| None).unwrap_or(ALL);
    let (command, operand) = early.or_else(|| words.name(&COMMANDS)).ok_or(
        "type a command such as go 12.5: go, stop, resume, load, go-off, fire, all-off, restore or reset",
    )?;
    words.at_most(match operand {
        Operand::Cue(_) => 3,
        Operand::Macro => 1,
        Operand::Nothing => 0,
    })?;
    let is_cue_number = |word: &String| {
        word.split('.').all(|part| part.bytes().all(|it| it.is_ascii_digit()) && !part.is_empty())
    };
    let data = match operand {
        Operand::Macro => vec![number(words.0.first(), "macro", DATA)?],
        Operand::Cue(least) if words.0.len() < least || !words.0.iter().all(is_cue_number) => {
            return Err(
                "after the command come the numbers of the cue, its list and its path, as in go 12.5 1"
                    .to_owned(),
            );
        }
        _ => words.0.join("\0").into_bytes(),
    };
    Ok([&[0xF0, 0x7F, device, 0x02, format, command], &data[..], &[0xF7]].concat())
}
