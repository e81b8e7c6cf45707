//! Finds the media files in a folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

const STAMPABLE: &str = "wav bwf rf64 bw64 mov mp4 m4v";
const OTHER_MEDIA: &str = "mxf mts m2ts m2t ts mkv webm avi mpg mpeg vob mod wmv flv 3gp 3g2 qt dv y4m r3d braw crm \
                           insv 360 lrv lrf aif aiff aifc caf w64 flac mp3 mp2 m4a aac ac3 ogg oga opus wma wv";
/// What Windows keeps at the top of every drive.
const SYSTEM_FOLDERS: [&str; 2] = ["$RECYCLE.BIN", "System Volume Information"];

/// Something in a folder that its user would expect to hear of.
pub struct Found {
    pub path: PathBuf,
    /// Why it is passed over.
    pub passed_over: Option<&'static str>,
    /// Why it could not be looked at.
    pub fault: Option<String>,
}

fn is_among(extensions: &str, path: &Path) -> bool {
    path.extension().is_some_and(|own| extensions.split(' ').any(|known| own.eq_ignore_ascii_case(known)))
}

/// Whether the name is that of a WAV, MOV or MP4 file.
pub fn is_stampable(path: &Path) -> bool {
    is_among(STAMPABLE, path)
}

/// Whether the name is that of a camera's small copy of a clip.
pub fn is_proxy(path: &Path) -> bool {
    let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
    // Sony's are C0001S03.MP4 in a folder named SUB.
    let is_sony = folder.eq_ignore_ascii_case("sub")
        && path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(b"S03"));
    is_among("lrv lrf", path)
        || is_sony
        || ["proxy", "proxies"].iter().any(|it| folder.eq_ignore_ascii_case(it))
}

/// The path without links, as far as it exists.
pub fn real(path: &Path) -> PathBuf {
    biphase_files::real_path(path).unwrap_or_else(|_| beside_real(path))
}

/// As [`real`], but a file that is itself a link keeps its name.
pub fn beside_real(path: &Path) -> PathBuf {
    match path.parent().zip(path.file_name()) {
        Some((folder, name)) => real(&Path::new(".").join(folder)).join(name),
        None => path.to_owned(),
    }
}

/// The media in `folder` to any depth, by name, but for those in the folder whose real path is `excluded`.
///
/// Hidden folders are bins and indexes, and the `._` files of macOS hold no media, so neither is named.
pub fn search(folder: &Path, excluded: Option<&Path>) -> impl Iterator<Item = Found> {
    let begins = |entry: &DirEntry, prefix: &[u8]| entry.file_name().as_encoded_bytes().starts_with(prefix);
    let is_wanted = move |entry: &DirEntry| {
        let is_shut = || {
            begins(entry, b".")
                || SYSTEM_FOLDERS.iter().any(|name| entry.file_name().eq_ignore_ascii_case(name))
                || excluded.is_some_and(|excluded| real(entry.path()) == excluded)
        };
        entry.depth() == 0 || !(begins(entry, b"._") || entry.file_type().is_dir() && is_shut())
    };
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted).filter_map(move |entry| {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                return Some(Found { path, passed_over: None, fault: Some(error.to_string()) });
            }
        };
        let path = entry.path();
        let passed_over = match path.is_dir() {
            true if entry.depth() == 0 || !entry.path_is_symlink() => return None,
            true => Some("it is a link to a folder; name it to have it searched"),
            false if !is_stampable(path) && !is_among(OTHER_MEDIA, path) => return None,
            false => begins(&entry, b".").then_some("its name is hidden; name the file to have it taken"),
        };
        Some(Found { path: entry.into_path(), passed_over, fault: None })
    })
}
