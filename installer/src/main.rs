//! Copies the files that lie beside it to where the system expects them.
//!
//! An archive carries it as `install`, and `cargo xtask install` runs that same program.

mod desktop_entry;
mod macos;
mod places;
mod replacement;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use places::{Part, Scope};
use replacement::Replacement;

/// Installs Biphase's app and plugins, for you alone unless told otherwise.
#[derive(Parser)]
#[command(
    name = "install",
    bin_name = "install",
    version,
    after_help = "\
Examples:
  ./install
  sudo ./install --system
  ./install --prefix /opt/biphase
  ./install --uninstall"
)]
struct Args {
    /// For every user of this machine
    #[arg(long)]
    system: bool,
    /// In bin, lib and share under this folder
    #[arg(long, value_name = "FOLDER", conflicts_with = "system")]
    prefix: Option<PathBuf>,
    /// Remove what the same options installed; settings, marks and recordings stay
    #[arg(long)]
    uninstall: bool,
    /// Print nothing but an error
    #[arg(long)]
    quiet: bool,
    /// Only see that the options are good
    #[arg(long, hide = true)]
    check: bool,
}

fn main() -> ExitCode {
    let Err(error) = run(Args::parse()) else { return ExitCode::SUCCESS };
    let is_refusal = |cause: &std::io::Error| cause.kind() == std::io::ErrorKind::PermissionDenied;
    let is_refused = error.downcast_ref().is_some_and(is_refusal);
    let hint = match is_refused {
        true if cfg!(windows) => {
            "; close Biphase and any DAW that has loaded it, or run this as an administrator"
        }
        true => "; run this as an administrator, or choose a folder of your own",
        false => "",
    };
    let _ = writeln!(std::io::stderr(), "install: {error:#}{hint}");
    ExitCode::from(2)
}

fn run(args: Args) -> Result<()> {
    let scope = match args.prefix {
        // A shell leaves the tilde of `--prefix=~/x` as it is.
        Some(prefix) => Scope::Prefix(match prefix.strip_prefix("~") {
            Ok(rest) => places::home()?.join(rest),
            Err(_) => std::path::absolute(prefix)?,
        }),
        None if args.system => Scope::System,
        None => Scope::User,
    };
    let (app, others) = places::of(&scope, std::env::consts::OS)?;
    let parts: Vec<&Part> = [&app].into_iter().chain(&others).collect();
    if args.check {
        return Ok(());
    }
    // A closed pipe must not stop the work half done.
    let say = |line: &str| _ = (!args.quiet).then(|| writeln!(std::io::stdout(), "{line}"));
    if args.uninstall {
        return uninstall(&parts, say);
    }
    install(&parts, &app.place, say)?;
    macos::warning().into_iter().for_each(say);
    let folder = app.place.parent().unwrap_or(&app.place);
    if !std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|known| known == folder) {
        say(&format!("To run biphase by name, add {} to your PATH.", folder.display()));
    }
    Ok(())
}

fn install(parts: &[&Part], app: &Path, say: impl Fn(&str)) -> Result<()> {
    let source = std::env::current_exe()?.with_file_name("");
    if let Some(Part { name, .. }) = parts.iter().find(|part| !source.join(part.name).exists()) {
        anyhow::bail!(
            "{name} is not in {}; unpack the whole archive, and run install there",
            source.display()
        );
    }
    let mut replacement = Replacement::default();
    for Part { name, place } in parts {
        let from = source.join(name);
        ensure!(from != *place, "{} would be installed over itself; choose another folder", from.display());
        if *name == places::DESKTOP_ENTRY {
            let entry = desktop_entry::starting(app, &std::fs::read_to_string(from)?)?;
            replacement.write(entry.as_bytes(), place, false)?;
        } else {
            replacement.copy(&from, place)?;
        }
    }
    replacement.commit()?;
    for Part { name, place } in parts {
        // A desktop believes its cache of icons until the theme's folder is newer.
        if let Some(theme) = place.ancestors().nth(3).filter(|_| *name == places::ICON) {
            let _ =
                std::fs::File::open(theme).and_then(|theme| theme.set_modified(std::time::SystemTime::now()));
        }
        say(&format!("Installed {}", place.display()));
    }
    Ok(())
}

fn uninstall(parts: &[&Part], say: impl Fn(&str)) -> Result<()> {
    let found: Vec<_> =
        parts.iter().filter_map(|part| Some((&part.place, part.place.symlink_metadata().ok()?))).collect();
    if found.is_empty() {
        say("Biphase is not installed there. Give the same --system or --prefix as when you installed it.");
    }
    // Nothing is removed unless all can be.
    found.iter().try_for_each(|(place, _)| replacement::check_unused(place))?;
    for (place, metadata) in found {
        replacement::remove_set_aside(place);
        if metadata.is_dir() { std::fs::remove_dir_all(place) } else { std::fs::remove_file(place) }
            .with_context(|| format!("cannot remove {}", place.display()))?;
        say(&format!("Removed {}", place.display()));
    }
    Ok(())
}
