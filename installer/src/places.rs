//! Where each system looks for programs, plugins and the rest.
//!
//! The system is a value and not a `cfg`, so that all of this is compiled everywhere.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub const DESKTOP_ENTRY: &str = "assets/biphase.desktop";
pub const ICON: &str = "assets/icon.svg";

pub enum Scope {
    User,
    System,
    Prefix(PathBuf),
}

/// A file or a bundle.
pub struct Part {
    /// Its path in the archive.
    pub name: &'static str,
    pub place: PathBuf,
}

struct Folders {
    bin: PathBuf,
    share: PathBuf,
    vst3: PathBuf,
    clap: PathBuf,
    applications: PathBuf,
}

impl Folders {
    fn under(prefix: &Path) -> Folders {
        let [bin, share, vst3, clap, applications] =
            ["bin", "share", "lib/vst3", "lib/clap", "Applications"].map(|folder| prefix.join(folder));
        Folders { bin, share, vst3, clap, applications }
    }

    fn with_plugins_in(self, folder: &Path) -> Folders {
        Folders { vst3: folder.join("VST3"), clap: folder.join("CLAP"), ..self }
    }

    fn macos(root: &Path, prefix: &Path) -> Folders {
        Folders { applications: root.join("Applications"), ..Folders::under(prefix) }
            .with_plugins_in(&root.join("Library/Audio/Plug-Ins"))
    }

    fn windows(programs: &Path, common: &Path) -> Folders {
        let own = programs.join("Biphase");
        Folders { bin: own.clone(), ..Folders::under(&own) }.with_plugins_in(common)
    }

    fn of(scope: &Scope, system: &str) -> Result<Folders> {
        let local = Path::new("/usr/local");
        Ok(match (scope, system) {
            (Scope::Prefix(prefix), _) => Folders::under(prefix),
            (Scope::User, "macos") => Folders::macos(&home()?, &home()?.join(".local")),
            (Scope::System, "macos") => Folders::macos(Path::new("/"), local),
            (Scope::User, "windows") => {
                let programs = variable("LOCALAPPDATA")?.join("Programs");
                Folders::windows(&programs, &programs.join("Common"))
            }
            (Scope::System, "windows") => {
                Folders::windows(&variable("ProgramFiles")?, &variable("CommonProgramFiles")?)
            }
            (Scope::User, _) => Folders {
                vst3: home()?.join(".vst3"),
                clap: home()?.join(".clap"),
                share: dirs::data_dir().context("set XDG_DATA_HOME, or give --prefix")?,
                ..Folders::under(&home()?.join(".local"))
            },
            // CLAP's search path has nothing under /usr/local.
            (Scope::System, _) => Folders { clap: "/usr/lib/clap".into(), ..Folders::under(local) },
        })
    }
}

/// The `biphase` command, and all the other parts. `system` is as in [`std::env::consts::OS`].
pub fn of(scope: &Scope, system: &str) -> Result<(Part, Vec<Part>)> {
    let Folders { bin, share, vst3, clap, applications } = Folders::of(scope, system)?;
    let same_name = |name, folder: &Path| Part { name, place: folder.join(name) };
    let shared = |name, place| Part { name, place: share.join(place) };
    let mut parts = vec![same_name("Biphase.vst3", &vst3), same_name("Biphase.clap", &clap)];
    match system {
        "windows" => {
            parts.push(same_name("biphase-app.exe", &bin));
            return Ok((same_name("biphase.exe", &bin), parts));
        }
        "macos" => parts.push(same_name("Biphase.app", &applications)),
        _ => parts.extend([
            shared(DESKTOP_ENTRY, "applications/biphase.desktop"),
            shared(ICON, "icons/hicolor/scalable/apps/biphase.svg"),
        ]),
    }
    parts.extend([
        shared("completions/bash", "bash-completion/completions/biphase"),
        shared("completions/zsh", "zsh/site-functions/_biphase"),
        shared("completions/fish", "fish/vendor_completions.d/biphase.fish"),
    ]);
    Ok((same_name("biphase", &bin), parts))
}

pub fn home() -> Result<PathBuf> {
    dirs::home_dir().context("you have no home folder; give --prefix")
}

fn variable(name: &str) -> Result<PathBuf> {
    Ok(std::env::var_os(name).with_context(|| format!("{name} is not set; give --prefix"))?.into())
}
