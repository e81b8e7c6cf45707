//! Atoms, which MP4 calls boxes: a size, a name of four bytes, and a body that may hold more of them.

pub type Name = [u8; 4];

/// The size of a header. One that has a 64-bit size is twice as long.
pub const HEADER: u64 = 8;

/// The body of an atom.
#[derive(Clone, Copy)]
pub struct Atom<'a>(pub &'a [u8]);

/// An atom inside another.
#[derive(Clone, Copy)]
pub struct Child<'a> {
    pub name: Name,
    pub body: Atom<'a>,
    /// With its header.
    whole: &'a [u8],
}

pub struct Header {
    pub name: Name,
    pub length: u64,
    /// Of the whole atom. `None` if it runs to the end of what holds it.
    pub size: Option<u64>,
}

impl Header {
    /// The header that `bytes` begin with, if they can be one.
    pub fn parse(bytes: &[u8]) -> Option<Header> {
        let name: Name = *bytes.get(4..)?.first_chunk()?;
        let (length, size) = match Atom(bytes).number(0, 4)? {
            // Zeros are padding, or the mark with which QuickTime ends a list.
            0 if name == [0; 4] => return None,
            0 => (HEADER, None),
            1 => (2 * HEADER, Some(Atom(bytes).number(8, 8)?)),
            size => (HEADER, Some(size)),
        };
        size.is_none_or(|size| size >= length).then_some(Header { name, length, size })
    }

    /// The header of an atom of `size` bytes in all. It is long if asked to be, or if the size needs that.
    pub fn bytes(name: &Name, size: u64, is_long: bool) -> Vec<u8> {
        match u32::try_from(size) {
            Ok(size) if !is_long => [size.to_be_bytes(), *name].concat(),
            _ => [&1u32.to_be_bytes()[..], name, &size.to_be_bytes()].concat(),
        }
    }
}

/// A new atom whose body is `parts`.
pub fn atom(name: &Name, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [Header::bytes(name, HEADER + body.len() as u64, false), body].concat()
}

/// Fields of four bytes each.
pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

impl<'a> Atom<'a> {
    pub fn number(self, at: usize, bytes: usize) -> Option<u64> {
        Some(self.0.get(at..at + bytes)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// What follows the first `bytes`.
    pub fn after(self, bytes: usize) -> Atom<'a> {
        Atom(self.0.get(bytes..).unwrap_or_default())
    }

    /// The atoms inside, as far as they are whole.
    pub fn all(mut self) -> impl Iterator<Item = Child<'a>> {
        std::iter::from_fn(move || {
            let header = Header::parse(self.0)?;
            let size = header.size.map_or(Some(self.0.len()), |size| size.try_into().ok())?;
            let (whole, rest) = self.0.split_at_checked(size)?;
            self.0 = rest;
            Some(Child { name: header.name, body: Atom(&whole[header.length as usize..]), whole })
        })
    }

    pub fn children(self, wanted: &[u8]) -> impl Iterator<Item = Atom<'a>> {
        self.all().filter_map(move |child| (child.name == wanted).then_some(child.body))
    }

    pub fn find(self, path: &str) -> Option<Atom<'a>> {
        path.split('/').try_fold(self, |parent, name| parent.children(name.as_bytes()).next())
    }

    /// Whether this is that very body, and not merely one like it.
    pub fn is(self, other: Atom) -> bool {
        std::ptr::eq(self.0, other.0)
    }

    /// How far into `outer`, which must hold it, this body begins.
    pub fn offset_in(self, outer: Atom) -> usize {
        self.0.as_ptr().addr() - outer.0.as_ptr().addr()
    }

    /// The body with `added` after its last child. A child for which `edit` gives bytes is replaced by them.
    /// The other children, and whatever follows them that is no atom, stay as they are.
    pub fn edited(self, mut edit: impl FnMut(Child<'a>) -> Option<Vec<u8>>, added: &[u8]) -> Vec<u8> {
        let (mut body, mut done) = (Vec::new(), 0);
        for child in self.all() {
            body.extend(edit(child).unwrap_or_else(|| child.bytes()));
            done += child.whole.len();
        }
        body.extend([added, &self.0[done..]].concat());
        body
    }

    /// Times are four bytes wide in version 0 of an atom, and eight in version 1.
    pub fn time_width(self) -> usize {
        if self.0.first() == Some(&1) { 8 } else { 4 }
    }

    /// The field after the two dates: the time scale in `mvhd` and `mdhd`, the id in `tkhd`.
    pub fn after_times(self) -> Option<u64> {
        self.number(4 + 2 * self.time_width(), 4).filter(|&number| number > 0)
    }

    /// The rows of a table that has their count after its flags.
    pub fn rows(self, width: usize) -> impl Iterator<Item = Atom<'a>> {
        let count = self.number(4, 4).unwrap_or(0) as usize;
        self.after(8).0.chunks_exact(width).take(count).map(Atom)
    }
}

impl Child<'_> {
    /// How far into `outer`, which must hold it, its name is.
    pub fn name_offset_in(self, outer: Atom) -> u64 {
        Atom(self.whole).offset_in(outer) as u64 + 4
    }

    /// As it is, but that one with no size gets its size, since more may follow it.
    pub fn bytes(self) -> Vec<u8> {
        if self.whole.starts_with(&[0; 4]) { atom(&self.name, &[self.body.0]) } else { self.whole.to_vec() }
    }
}
