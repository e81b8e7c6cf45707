//! `biphase stamp`.

mod batch;
mod chunks;
#[cfg(target_os = "linux")]
mod movies;
mod recordings;
#[cfg(target_os = "linux")]
mod safety;
mod shoots;
mod times;

use serde_json::Value;

use crate::support::{Folder, code};

/// 10:00:00:00 at 25 and 48 kHz.
const TEN: u64 = 36_000 * 48_000;

type Chunks = Vec<([u8; 4], Vec<u8>)>;

impl Folder {
    /// Stamps one file, and gives its report.
    #[track_caller]
    fn stamp(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("stamp --json {arguments}")).out).unwrap()
    }

    /// Saves two seconds of code from 10:00:00:00, with no metadata.
    fn take(&self, name: &str) {
        std::fs::create_dir_all(self.0.path().join(name).parent().unwrap()).unwrap();
        self.save_audio(name, &[&code("10:00:00:00", 50)]);
    }

    #[track_caller]
    fn probe(&self, entries: &str, name: &str) -> String {
        let text = self.peer(&format!("ffprobe -show_entries {entries} -of default=nw=1:nk=1 ./{name}"));
        String::from_utf8(text).unwrap().trim().to_owned()
    }

    #[track_caller]
    fn time_reference(&self, name: &str) -> u64 {
        self.probe("format_tags=time_reference", name).parse().unwrap()
    }

    fn wavinfo(&self, name: &str) -> Value {
        biphase_tests::programs::wavinfo(&self.0.path().join(name))
    }

    /// Every file in the folder and below it, hidden or not.
    fn files(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(&self.0).sort_by_file_name().into_iter().map(Result::unwrap);
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files
            .map(|file| file.path().strip_prefix(&self.0).unwrap().display().to_string().replace('\\', "/"))
            .collect()
    }
}

/// The chunks of a well-formed file, found without the code under test.
fn chunks(file: &[u8]) -> Chunks {
    let (mut rest, mut chunks) = (&file[12..], Vec::new());
    while let [id, size, ..] = rest.as_chunks::<4>().0 {
        let size = u32::from_le_bytes(*size) as usize;
        chunks.push((*id, rest[8..][..size].to_vec()));
        rest = &rest[8 + size.next_multiple_of(2)..];
    }
    chunks
}

fn body(file: &[u8], id: &[u8; 4]) -> Vec<u8> {
    chunks(file).into_iter().find(|chunk| &chunk.0 == id).unwrap().1
}

fn without_stamp(file: &[u8]) -> Chunks {
    chunks(file).into_iter().filter(|(id, _)| id != b"bext" && id != b"iXML").collect()
}

#[track_caller]
fn assert_warns(report: &Value, warning: &str) {
    assert!(report["warnings"].to_string().contains(warning), "{report}");
}
