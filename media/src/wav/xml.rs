//! Edits the text of an iXML chunk by spans, so that every other byte stays as its recorder wrote it.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

const ROOT: &str = "BWFXML";
const BOM: &[u8] = b"\xEF\xBB\xBF";

/// An iXML text whose root element is whole, and the padding after it.
pub struct Document {
    text: Vec<u8>,
    tail: Vec<u8>,
    /// The size of the chunk that it came from.
    size: usize,
}

#[derive(Clone)]
struct Element {
    whole: Range<usize>,
    /// `None` for `<NAME/>`.
    content: Option<Range<usize>>,
}

#[derive(Default)]
struct Scan {
    found: Vec<Element>,
    /// Where the root ends, if it does.
    end: Option<usize>,
    /// Where the root's last whole child ends.
    sound: Option<usize>,
}

/// Finds the elements at `path` below the root.
fn scan(text: &[u8], path: &[&str]) -> Scan {
    // The reader skips one mark without counting it.
    let skipped = if text.starts_with(BOM) { BOM.len() } else { 0 };
    let mut reader = Reader::from_reader(text);
    // Recorders write "Q&A" as it was typed.
    reader.config_mut().allow_dangling_amp = true;
    // Each open element: where it begins, where its content begins, and whether it is on the path.
    let (mut scan, mut open, mut to) = (Scan::default(), Vec::<(usize, usize, bool)>::new(), skipped);
    while let Ok(event) = reader.read_event() {
        let from = std::mem::replace(&mut to, skipped + reader.buffer_position() as usize);
        let wanted = open.len().checked_sub(1).map_or(Some(&ROOT), |depth| path.get(depth));
        let is_on_path = |name: &[u8]| {
            wanted.is_some_and(|wanted| wanted.as_bytes() == name)
                && open.last().is_none_or(|parent| parent.2)
        };
        let (element, is_wanted) = match event {
            Event::Start(tag) | Event::Empty(tag) if open.is_empty() && !is_on_path(tag.name().0) => break,
            Event::Start(tag) => {
                open.push((from, to, is_on_path(tag.name().0)));
                continue;
            }
            Event::Empty(tag) => (Element { whole: from..to, content: None }, is_on_path(tag.name().0)),
            Event::End(_) => {
                let Some((start, inside, is_wanted)) = open.pop() else { break };
                (Element { whole: start..to, content: Some(inside..from) }, is_wanted)
            }
            Event::Eof => break,
            _ => continue,
        };
        if is_wanted && open.len() == path.len() {
            scan.found.push(element);
        }
        match open.len() {
            0 => return Scan { end: Some(to), ..scan },
            1 => scan.sound = Some(to),
            _ => {}
        }
    }
    scan
}

pub fn is_padding(byte: &u8) -> bool {
    *byte == 0 || byte.is_ascii_whitespace()
}

impl Document {
    /// `None` if the text is broken.
    pub fn parse(body: &[u8]) -> Option<Document> {
        let (text, tail) = body.split_at(scan(body, &[]).end?);
        Some(Document { text: text.to_vec(), tail: tail.to_vec(), size: body.len() })
    }

    /// The elements of a broken text that are whole before its first fault, if there are any.
    pub fn salvage(body: &[u8]) -> Option<Document> {
        Document::parse(&[&body[..scan(body, &[]).sound?], format!("\n</{ROOT}>\n").as_bytes()].concat())
    }

    /// The text of the first element at `path`, as it is written.
    pub fn get(&self, path: &[&str]) -> Option<String> {
        let content = scan(&self.text, path).found.first()?.content.clone().unwrap_or_default();
        Some(String::from_utf8_lossy(&self.text[content]).trim().to_owned())
    }

    /// Gives every element at `path` this content, which must be XML. Makes one if there is none.
    pub fn set(&mut self, path: &[&str], content: &str) {
        let found = scan(&self.text, path).found;
        if let (None, Some((name, parent))) = (found.first(), path.split_last()) {
            return self.append(parent, &format!("<{name}>{content}</{name}>"));
        }
        let (mut text, mut done) = (Vec::new(), 0);
        for element in &found {
            let (span, before, after) = opening(element, path);
            text.extend([&self.text[done..span.start], before.as_bytes(), content.as_bytes()].concat());
            text.extend(after.bytes());
            done = span.end;
        }
        self.text.splice(..done, text);
    }

    /// Lets `edit` change the content of each element at `path`, as a document of its own. If it returns
    /// false, the element is removed.
    pub fn replace(&mut self, path: &[&str], mut edit: impl FnMut(&mut Document) -> bool) {
        let (open, close) = (format!("<{ROOT}>"), format!("</{ROOT}>"));
        let (mut text, mut done) = (Vec::new(), 0);
        for Element { whole, content } in scan(&self.text, path).found {
            let Some(content) = content else { continue };
            let inner = [open.as_bytes(), &self.text[content.clone()], close.as_bytes()].concat();
            let mut inner = Document { text: inner, tail: Vec::new(), size: 0 };
            if edit(&mut inner) {
                text.extend(
                    [
                        &self.text[done..content.start],
                        &inner.text[open.len()..inner.text.len() - close.len()],
                    ]
                    .concat(),
                );
                done = content.end;
            } else {
                text.extend(self.text[done..whole.start].trim_ascii_end());
                done = whole.end;
            }
        }
        self.text.splice(..done, text);
    }

    /// Adds `child` at the end of the first element at `path`.
    fn append(&mut self, path: &[&str], child: &str) {
        let newline = if self.text.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
        let line = |depth: usize| format!("{newline}{}", "\t".repeat(depth));
        let child = line(path.len() + 1) + child;
        match scan(&self.text, path).found.first() {
            Some(Element { content: Some(content), .. }) => {
                let at = content.start + self.text[content.clone()].trim_ascii_end().len();
                self.text.splice(at..at, child.bytes());
            }
            Some(empty) => {
                let (span, before, after) = opening(empty, path);
                self.text.splice(span, format!("{before}{child}{}{after}", line(path.len())).bytes());
            }
            None => self.set(path, &(child + &line(path.len()))),
        }
    }

    /// The body of the chunk. The padding gives or takes what it can to keep the size.
    pub fn into_body(self) -> Vec<u8> {
        let filler = if self.tail.last() == Some(&0) { 0 } else { b' ' };
        let padding = self.tail.iter().rev().take_while(|byte| is_padding(byte)).count();
        let mut body = [self.text, self.tail].concat();
        // An even size spares the readers that forget the pad byte.
        body.resize(self.size.max(body.len() - padding).next_multiple_of(2), filler);
        body
    }
}

/// The span to replace with an element's new content, and what must go before and after that.
fn opening(element: &Element, path: &[&str]) -> (Range<usize>, &'static str, String) {
    match &element.content {
        Some(content) => (content.clone(), "", String::new()),
        None => {
            (element.whole.end - 2..element.whole.end, ">", format!("</{}>", path.last().unwrap_or(&ROOT)))
        }
    }
}
