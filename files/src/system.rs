//! What an atomic file needs beyond the standard library.

pub use self::this::{link, unnamed};

/// Copies the owner and the extended attributes, which include access lists, as far as is allowed.
#[cfg_attr(not(unix), expect(unused_variables))]
pub fn inherit(old: &std::fs::File, new: &std::fs::File) {
    #[cfg(unix)]
    if let Ok(old) = old.metadata() {
        use std::os::unix::fs::{MetadataExt, fchown};
        fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid()))).ok();
    }
    #[cfg(target_os = "linux")]
    this::copy_attributes(old, new);
}

#[cfg(target_os = "linux")]
mod this {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{self, AtFlags, CWD, Mode, OFlags, XattrFlags};

    /// The kernel's limit for an attribute, and for a list of their names.
    const MAX_ATTRIBUTE: usize = 64 * 1024;

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// A file in `folder` that vanishes with the process, unless it is given to [`link`].
    pub fn unnamed(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> std::io::Result<()> {
        Ok(fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    pub fn copy_attributes(old: &File, new: &File) {
        let (mut names, mut value) = (vec![0u8; MAX_ATTRIBUTE], vec![0u8; MAX_ATTRIBUTE]);
        let length = fs::flistxattr(old, &mut names[..]).unwrap_or(0);
        for name in names[..length].split(|&byte| byte == 0) {
            if let Ok(length) = fs::fgetxattr(old, name, &mut value[..]) {
                fs::fsetxattr(new, name, &value[..length], XattrFlags::empty()).ok();
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod this {
    use std::fs::File;
    use std::path::Path;

    pub fn unnamed(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}
