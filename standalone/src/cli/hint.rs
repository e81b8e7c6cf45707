//! Points the way when a command has been left out.

use std::ffi::OsString;
use std::path::Path;

/// What to say if `arguments`, which name no command, look as if they were meant for one.
pub fn for_missing_command(program: &clap::Command, arguments: &[OsString]) -> Option<String> {
    let first = arguments.first()?.to_string_lossy();
    let quoted = |text: &OsString| match text.to_string_lossy() {
        text if text.contains(char::is_whitespace) => format!("\"{text}\""),
        text => text.into_owned(),
    };
    let line = |command: &str| {
        format!("biphase {command} {}", arguments.iter().map(quoted).collect::<Vec<_>>().join(" "))
    };
    let is_file = |text: &OsString| !text.to_string_lossy().starts_with('-') && Path::new(text).exists();
    if let Some(flag) = first.strip_prefix("--").and_then(|flag| flag.split('=').next()) {
        let takers = || {
            program
                .get_subcommands()
                .filter(|command| command.get_arguments().any(|it| it.get_long() == Some(flag)))
        };
        let for_files =
            takers().find(|command| command.get_positionals().count() > 0 && arguments.iter().any(is_file));
        return Some(format!(
            "--{flag} needs a command before it; try: {}",
            line(for_files.or(takers().next())?.get_name())
        ));
    }
    let path = Path::new(&*first);
    match path.is_dir() {
        _ if program.find_subcommand(&*first).is_some() || first.starts_with('-') => None,
        true => Some(format!("to stamp the files in a folder, try: {} --output stamped", line("stamp"))),
        false => (path.exists() || path.extension().is_some())
            .then(|| format!("to read the time code in a file, try: {}", line("read"))),
    }
}
