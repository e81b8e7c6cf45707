//! An OSC message as people type it: `/cue/12/start 1 0.5 "two words"`.

use rosc::{OscMessage, OscPacket, OscType};

/// Each opening quote, with those that close it. Spreadsheets curl them, each language in its own way.
const QUOTES: [(char, &str); 7] =
    [('"', "\""), ('\'', "'"), ('“', "”“\""), ('”', "”"), ('„', "“”"), ('«', "»"), ('‘', "’")];

pub fn packet(text: &str) -> Result<Vec<u8>, String> {
    let (address, mut rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    if !address.starts_with('/') {
        return Err("an OSC address begins with a slash, as in /cue/12/start".to_owned());
    }
    let mut args = Vec::new();
    while let Some(first) = rest.trim_start().chars().next() {
        rest = rest.trim_start();
        let argument;
        (argument, rest) = match QUOTES.iter().find(|(opening, _)| *opening == first) {
            Some((_, closing)) => quoted(&rest[first.len_utf8()..], closing, first == '«')?,
            None => {
                let (word, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                (bare(word)?, rest)
            }
        };
        args.push(argument);
    }
    let message = OscPacket::Message(OscMessage { addr: address.to_owned(), args });
    rosc::encoder::encode(&message).map_err(|error| error.to_string())
}

/// The string up to a `closing` quote that ends a word, and what follows it. French ones have spaces inside.
fn quoted<'a>(text: &'a str, closing: &str, is_padded: bool) -> Result<(OscType, &'a str), String> {
    let (mut string, mut letters) = (String::new(), text.chars());
    while let Some(letter) = letters.next() {
        let rest = letters.as_str();
        match letter {
            '\\' if rest.starts_with(|next| next == '\\' || closing.contains(next)) => {
                string.extend(letters.next())
            }
            _ if closing.contains(letter) && rest.chars().next().is_none_or(char::is_whitespace) => {
                return Ok((
                    OscType::String(if is_padded { string.trim().to_owned() } else { string }),
                    rest,
                ));
            }
            _ => string.push(letter),
        }
    }
    Err("a quote is not closed".to_owned())
}

fn bare(word: &str) -> Result<OscType, String> {
    let number = word.replace('−', "-");
    let digits = number.strip_prefix(['-', '+']).unwrap_or(&number);
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = digits.split_once(['.', ',']).map_or((digits, None), |(a, b)| (a, Some(b)));
    let too_large = || format!("{word} is too large for OSC; put it in quotes to send it as text");
    match fraction {
        _ if word.eq_ignore_ascii_case("true") => Ok(OscType::Bool(true)),
        _ if word.eq_ignore_ascii_case("false") => Ok(OscType::Bool(false)),
        _ if !are_digits(whole) => Ok(OscType::String(word.to_owned())),
        None if !whole.is_empty() => number.parse().map(OscType::Int).map_err(|_| too_large()),
        Some(fraction)
            if digits.contains(',') && (fraction.is_empty() || fraction.len() == 3 && whole != "0") =>
        {
            Err(format!(
                "{word} could mean two things; put spaces between arguments, and a point in a decimal"
            ))
        }
        Some(fraction) if are_digits(fraction) && digits.len() > 1 => {
            let value = number.replace(',', ".").parse().ok().filter(|value: &f32| value.is_finite());
            value.map(OscType::Float).ok_or_else(too_large)
        }
        _ => Ok(OscType::String(word.to_owned())),
    }
}
