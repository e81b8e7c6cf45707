//! Lists as CSV: a sheet with a header, or one line for a flag or a settings file.

use std::io::{self, Read, Write};
use std::path::Path;

use biphase_dsp::time::Rate;
use biphase_files::inert;

use super::table::{self, Record};

/// The most cues that there can be, with 160 bytes each.
const LARGEST_MB: u64 = 8;

/// Something that a sheet has one of in each row.
pub trait Row: Default {
    /// What several are called.
    const WHAT: &str;
    /// How many a list can have.
    const MOST: usize;
    /// The names that each column may have, the usual one first. Only the first column, a time code, is needed.
    const COLUMNS: &[&[&str]];

    /// Takes the cell of `column`. `rate` is the one that the user has set.
    fn set(&mut self, column: usize, text: &str, rate: Option<Rate>) -> Result<(), String>;

    /// Its cells, as [`set`](Self::set) reads them with no rate.
    fn cells(&self) -> Vec<String>;
}

/// Reads the sheet at `path`, as [`read_sheet`] does.
pub fn read_sheet_file<T: Row>(path: &Path, rate: Option<Rate>) -> Result<(Vec<T>, Vec<String>), String> {
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take((LARGEST_MB << 20) + 1).read_to_end(&mut bytes));
    read.map_err(|error| format!("the file cannot be read: {error}"))?;
    read_sheet(&bytes, rate)
}

/// Every row of a sheet, with what to warn the user of. The error names the first bad row by its number.
pub fn read_sheet<T: Row>(bytes: &[u8], rate: Option<Rate>) -> Result<(Vec<T>, Vec<String>), String> {
    if bytes.len() as u64 > LARGEST_MB << 20 {
        return Err(format!("it is over {LARGEST_MB} MB, which is too large for a list of {}", T::WHAT));
    }
    let (text, code_page) = table::decode(bytes)?;
    let merit = |record: &Record| {
        let places = places::<T>(record);
        places[0].map_or(0, |_| places.iter().flatten().count())
    };
    let (header, records) = table::under_header(&text, merit).ok_or_else(|| {
        let names: Vec<_> = T::COLUMNS.iter().map(|names| names[0]).collect();
        format!("no row names the columns; it needs \"{}\", and may have {}", names[0], names[1..].join(", "))
    })?;
    let places = places::<T>(&header);
    let unread = || {
        header.cells.iter().enumerate().filter(|(at, name)| !name.is_empty() && !places.contains(&Some(*at)))
    };
    if let Some((_, name)) = unread().find(|(_, name)| T::COLUMNS.iter().any(|names| names[0] == plain(name)))
    {
        return Err(format!(
            "row {}: two columns are called \"{name}\"; give each message a row of its own",
            header.number
        ));
    }
    let mut rows = Vec::new();
    for record in records.filter(|record| record.cells != header.cells && !record.cells[0].starts_with("# "))
    {
        let row = read_row(&record, &places, header.cells.len(), rate);
        rows.extend(row.map_err(|error| format!("row {}: {error}", record.number))?);
        if rows.len() > T::MOST {
            return Err(format!("row {}: there can be no more than {} {}", record.number, T::MOST, T::WHAT));
        }
    }
    let unread: Vec<_> = unread().map(|(_, name)| format!("\"{}\"", shortened(name))).collect();
    let warnings = [
        (!unread.is_empty()).then(|| format!("these columns are not used: {}", unread.join(", "))),
        code_page.map(|name| {
            format!(
                "it is not Unicode, and was read as {name}; if its letters are wrong, save it as CSV UTF-8"
            )
        }),
    ];
    Ok((rows, warnings.into_iter().flatten().collect()))
}

/// Where each of the columns is in `header`.
fn places<T: Row>(header: &Record) -> Vec<Option<usize>> {
    let cells: Vec<_> = header.cells.iter().map(|cell| plain(cell)).collect();
    let place = |names: &&[&str]| names.iter().find_map(|name| cells.iter().position(|cell| cell == name));
    T::COLUMNS.iter().map(place).collect()
}

/// `Time Code (25 fps)` is `timecode`.
fn plain(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or_default().to_lowercase();
    name.replace([' ', '\u{a0}', '_', '-', '"', '#'], "")
}

fn shortened(text: &str) -> String {
    text.chars().take(60).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// A row with nothing in the columns that are read is none.
fn read_row<T: Row>(
    record: &Record,
    places: &[Option<usize>],
    width: usize,
    rate: Option<Rate>,
) -> Result<Option<T>, String> {
    // A quote that is left open takes the rows after it for text.
    let is_row = |line: &str| {
        line.split([',', ';', '\t', '|'])
            .any(|cell| cell.matches(':').count() >= 2 && cell.trim().starts_with(char::is_numeric))
            && line.contains([',', ';', '\t', '|'])
    };
    if record.cells.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
        return Err("a quote is not closed".to_owned());
    }
    if record.cells.len() > width {
        return Err("it has more cells than the header; a cell with a separator in it needs quotes round it"
            .to_owned());
    }
    let cells: Vec<&str> =
        places.iter().map(|&at| at.and_then(|at| record.cells.get(at)).map_or("", String::as_str)).collect();
    if cells.iter().all(|cell| cell.is_empty()) {
        return Ok(None);
    }
    let mut row = T::default();
    for (column, cell) in cells.into_iter().enumerate() {
        let name = T::COLUMNS[column][0];
        match row.set(column, cell, rate) {
            Err(_) if cell.is_empty() => return Err(format!("it has no {name}")),
            Err(error) => return Err(format!("{name} \"{}\": {error}", shortened(cell))),
            Ok(()) => {}
        }
    }
    Ok(Some(row))
}

/// Writes a sheet in UTF-8.
pub fn write_sheet<T: Row>(rows: &[T], mut out: impl Write) -> io::Result<()> {
    // Without this mark, Excel takes other scripts for a Western code page.
    out.write_all("\u{feff}".as_bytes())?;
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(T::COLUMNS.iter().map(|names| names[0]))?;
    rows.iter().try_for_each(|row| csv.write_record(guarded(row)))?;
    csv.flush()
}

/// Cells that a spreadsheet will not run, and that read back as they are.
fn guarded(row: &impl Row) -> Vec<String> {
    let guard = |cell: &String| {
        let inner = cell.trim_start_matches('\'');
        if inert(inner) == inner { cell.clone() } else { format!("'{cell}") }
    };
    row.cells().iter().map(guard).collect()
}

/// Reads one row, which has the columns in their usual order.
pub fn row_from_line<T: Row>(line: &str, rate: Option<Rate>) -> Result<Option<T>, String> {
    let (places, mut records): (Vec<_>, _) =
        ((0..T::COLUMNS.len()).map(Some).collect(), table::records(line, b','));
    match (records.next(), records.next()) {
        (Some(record), None) => read_row(&record, &places, places.len(), rate),
        (None, _) => Ok(None),
        _ => Err("it is more than one line".to_owned()),
    }
}

/// The line that [`row_from_line`] reads.
pub fn row_to_line(row: &impl Row) -> String {
    let quoted = |cell: String| {
        if cell.contains(',') || cell.starts_with('"') {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell
        }
    };
    let cells: Vec<_> = guarded(row).into_iter().map(quoted).collect();
    cells.join(",").trim_end_matches(',').to_owned()
}
