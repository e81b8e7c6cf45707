//! Expands `*` and `?` in the names of files, which the shells of Windows leave to each program.

use std::ffi::{OsStr, OsString};

use clap::ArgMatches;
use glob::MatchOptions;

/// As a Unix shell's, but for the case of letters. Hidden names are unfinished files, and the `._` files of macOS.
const OPTIONS: MatchOptions = MatchOptions {
    case_sensitive: false,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

/// `arguments`, with each pattern in a list of files replaced by the files that fit it, if any do.
///
/// No name on Windows holds either sign, so quotes make no difference: PowerShell adds its own.
pub fn expand(program: clap::Command, arguments: Vec<OsString>) -> Vec<OsString> {
    let Ok(matches) = program.clone().try_get_matches_from(&arguments) else { return arguments };
    let files = listed_files(&program, &matches);
    let fitting = |argument: &OsString| fitting(argument).filter(|_| files.contains(&argument.as_os_str()));
    arguments
        .iter()
        .flat_map(|argument| fitting(argument).unwrap_or_else(|| vec![argument.clone()]))
        .collect()
}

/// Only a list is expanded. A lone name may be one to write, and the value of an option may be any text.
fn listed_files<'a>(command: &clap::Command, matches: &'a ArgMatches) -> Vec<&'a OsStr> {
    if let Some((inner, matches)) =
        matches.subcommand().and_then(|(name, matches)| Some((command.find_subcommand(name)?, matches)))
    {
        return listed_files(inner, matches);
    }
    let lists = command.get_positionals().filter(|it| matches!(it.get_action(), clap::ArgAction::Append));
    lists.filter_map(|list| matches.get_raw(list.get_id().as_str())).flatten().collect()
}

fn fitting(argument: &OsStr) -> Option<Vec<OsString>> {
    // Brackets are common in the names of takes, and are no pattern on Windows. Nor is `**`.
    let mut pattern = argument.to_str().filter(|text| text.contains(['*', '?']))?.replace('[', "[[]");
    while pattern.contains("**") {
        pattern = pattern.replace("**", "*");
    }
    let found = glob::glob_with(&pattern, OPTIONS).ok()?.flatten().map(OsString::from);
    Some(found.collect::<Vec<_>>()).filter(|found| !found.is_empty())
}

#[cfg(test)]
mod tests {
    use clap::{Arg, ArgAction, Command};

    use super::*;

    #[test]
    fn patterns_in_a_list_of_files_are_expanded_and_nothing_else_is() {
        let folder = tempfile::tempdir().unwrap();
        let card = folder.path().join("card [1]");
        std::fs::create_dir(&card).unwrap();
        for name in ["b.WAV", "a 1.wav", "._a 1.wav", "take[2].wav", "take2.wav", "notes.txt"] {
            std::fs::write(card.join(name), "").unwrap();
        }
        let line = |words: &[&str]| -> Vec<OsString> {
            let word = |word: &&str| if word.contains('.') { card.join(word).into() } else { word.into() };
            ["biphase"].iter().chain(words).map(word).collect()
        };
        let read = Command::new("read").arg(Arg::new("files").action(ArgAction::Append));
        let program = Command::new("biphase").subcommands([
            read.arg(Arg::new("note").long("note")),
            Command::new("write").arg(Arg::new("file")),
        ]);
        let expanded = |words: &[&str]| expand(program.clone(), line(words));

        assert_eq!(
            expanded(&["read", "*.wav"]),
            line(&["read", "a 1.wav", "b.WAV", "take2.wav", "take[2].wav"])
        );
        assert_eq!(expanded(&["read", "?.wav", "take[2]**.wav"]), line(&["read", "b.WAV", "take[2].wav"]));
        for words in [&["read", "take[2].wav", "*.mov", "--note", "*.txt"][..], &["write", "*.txt"]] {
            assert_eq!(expanded(words), line(words));
        }
    }
}
