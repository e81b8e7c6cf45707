//! How every command behaves in a shell: help, completion, colour, pipes and Ctrl-C.
#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use biphase_tests::programs::{Running, biphase, built, run};
use tempfile::TempDir;

fn printed(command: &mut Command) -> String {
    String::from_utf8(run(command).stdout).unwrap()
}

/// `command` and all the commands under it, as their help lists them.
fn commands(command: &str) -> Vec<String> {
    let help = printed(&mut biphase(&format!("{command} --help")));
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let under = names
        .filter(|name| !["", "help"].contains(name))
        .flat_map(|name| commands(&format!("{command} {name}")));
    under.chain([command.to_owned()]).collect()
}

#[test]
fn every_help_has_an_example_of_its_command() {
    let commands = commands("");
    assert!(commands.contains(&" vitc compare".to_owned()), "{commands:?}");
    for command in commands {
        let help = printed(&mut biphase(&format!("{command} --help")));
        let examples = help.split_once("Examples:").unwrap_or_default().1;
        assert!(examples.contains(&format!("biphase{command}")), "{help}");
    }
}

#[test]
fn bash_completes_commands_and_options() {
    let script = printed(&mut biphase("completions bash"));
    for (words, expected) in [("sta", "stamp"), ("vitc write --user-b", "--user-bits")] {
        let ask = format!(
            "{script}\nCOMP_WORDS=(biphase {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _biphase biphase ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
        );
        assert_eq!(printed(Command::new("bash").args(["-c", &ask])).trim(), expected);
    }
}

/// A folder with `code.wav`, and the same second of video without and with VITC.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let picture = [&b"FRAME\n"[..], &[16; 720 * 608]].concat();
    let video = [&b"YUV4MPEG2 W720 H608 F25:1 It Cmono\n"[..], &picture.repeat(25)].concat();
    std::fs::write(folder.path().join("plain.y4m"), video).unwrap();
    run(biphase("write code.wav --rate 25 --start 0 --duration 20s").current_dir(&folder));
    run(biphase("vitc write plain.y4m coded.y4m --rate 25 --start 0").current_dir(&folder));
    folder
}

const JOBS: [&str; 15] = [
    "--help",
    "completions zsh",
    "devices",
    "live --demo --json --seconds 1.5",
    "live --demo --terminal --seconds 1.5",
    "read code.wav",
    "read code.wav --frames",
    "read code.wav --json",
    "stamp code.wav --dry-run",
    "stamp code.wav --dry-run --json",
    "vitc compare coded.y4m --audio code.wav",
    "vitc read coded.y4m",
    "vitc write plain.y4m - --rate 25 --start 0",
    "vitc write plain.y4m new.y4m --rate 25 --start 0 --force",
    "write new.wav --rate 25 --start 0 --duration 1s --force",
];

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

#[test]
fn a_closed_pipe_is_no_error_and_hides_none() {
    let folder = folder();
    let status = |job: &str| {
        let mut command = biphase(job);
        command.current_dir(&folder).stdout(closed_pipe()).stderr(closed_pipe()).status().unwrap().code()
    };
    for job in JOBS {
        let said = run(biphase(job).current_dir(&folder).stdout(closed_pipe())).stderr;
        assert!(!String::from_utf8_lossy(&said).contains("pipe"), "{job}");
        assert_eq!(status(job), Some(0), "{job}");
    }
    for job in ["read none.wav", "stamp none.wav --dry-run", "vitc read none.y4m", "nonsense"] {
        assert_eq!(status(job), Some(2), "{job}");
    }
}

#[test]
fn no_color_is_obeyed_on_a_terminal() {
    let folder = folder();
    let is_styled = |job: &str, no_color: Option<&str>| {
        let mut terminal = Command::new("script");
        terminal
            .args(["--quiet", "--command", &format!("\"$BIPHASE\" {job}"), "/dev/null"])
            .current_dir(&folder);
        terminal.env_clear().envs(biphase("").get_envs().filter_map(|(name, value)| Some((name, value?))));
        terminal
            .env("BIPHASE", built("biphase"))
            .env("TERM", "xterm")
            .envs(no_color.map(|on| ("NO_COLOR", on)));
        let screen = printed(&mut terminal);
        assert!(!screen.is_empty(), "{job}");
        let last_letter = |code: &str| code.chars().find(char::is_ascii_alphabetic);
        screen.split("\x1b[").skip(1).any(|code| last_letter(code) == Some('m'))
    };
    for job in ["--help", "nonsense", "live --demo --terminal --seconds 0.5"] {
        assert!(is_styled(job, None), "{job}");
    }
    for job in JOBS.into_iter().chain(["nonsense"]) {
        assert!(!is_styled(job, Some("1")), "{job}");
    }
}

#[test]
fn ctrl_c_ends_a_live_run_with_whole_lines() {
    for view in ["--json", "--terminal"] {
        let (mut output, pipe) = std::io::pipe().unwrap();
        let mut live = Running::start(biphase(&format!("live --demo {view}")).stdout(pipe));
        output.read_exact(&mut [0]).unwrap();
        assert_eq!(live.interrupt().code(), Some(0));
        assert!(std::io::read_to_string(output).unwrap().ends_with('\n'));
    }
}

#[test]
fn ctrl_c_ends_a_command_whose_pipe_has_stalled_and_leaves_no_file() {
    let folder = folder();
    let files = || folder.path().read_dir().unwrap().count();
    let before = files();
    run(Command::new("mkfifo").arg("pipe.y4m").current_dir(&folder));
    for job in ["vitc read pipe.y4m", "vitc write pipe.y4m new.y4m --rate 25 --start 0"] {
        let mut program = Running::quietly(biphase(job).current_dir(&folder));
        let mut pipe = std::fs::File::create(folder.path().join("pipe.y4m")).unwrap();
        pipe.write_all(&std::fs::read(folder.path().join("coded.y4m")).unwrap()).unwrap();
        assert_eq!((program.interrupt().signal(), files()), (Some(2), before + 1), "{job}");
    }
    // A pipe holds a small part of these rows.
    let (mut output, pipe) = std::io::pipe().unwrap();
    let mut read = biphase(&format!("read --frames {}", "code.wav ".repeat(30)));
    let mut program = Running::start(read.current_dir(&folder).stdout(pipe).stderr(Stdio::null()));
    output.read_exact(&mut [0]).unwrap();
    assert_eq!(program.interrupt().signal(), Some(2));
}
