//! Installs the debug build as a user installs an archive.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::workspace::root;
use crate::{archive, debian};

#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn files_in(folder: &Path) -> Vec<String> {
    let list = succeed(Command::new("find").arg(folder).args(["-type", "f", "-printf", "%P %m\n"]));
    let mut files: Vec<_> = list.lines().map(str::to_owned).collect();
    files.sort();
    files
}

/// An unpacked archive, and a home folder with a name that needs every kind of quoting.
struct User {
    unpacked: PathBuf,
    home: PathBuf,
    _scratch: tempfile::TempDir,
}

impl User {
    fn new() -> User {
        let scratch = tempfile::tempdir().unwrap();
        let [unpacked, home] = ["my downloads", "Zoë's \"$home\" 100%"].map(|name| scratch.path().join(name));
        fs::create_dir(&home).unwrap();
        let test = std::env::current_exe().unwrap();
        archive::lay_out(test.ancestors().nth(2).unwrap(), &unpacked, None).expect("use `cargo xtask test`");
        User { unpacked, home, _scratch: scratch }
    }

    fn command(&self, program: &Path, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .env_clear()
            .env("HOME", &self.home)
            .current_dir(&self.home);
        command
    }

    fn install(&self, arguments: &str) -> Command {
        self.command(&archive::installer_in(&self.unpacked), arguments)
    }

    fn app(&self, arguments: &str) -> Command {
        self.command(&self.home.join(".local/bin/biphase"), arguments)
    }
}

/// One test, because a copy of the debug build takes seconds.
#[test]
fn an_archive_installs_upgrades_and_uninstalls() {
    let user = User::new();
    makes_a_debian_package_whose_service_runs(&user);
    installs_what_runs(&user);
    upgrades_what_is_in_use(&user);
    succeed(&mut user.install("--uninstall"));
    assert_eq!(files_in(&user.home).iter().map(|file| &file[..8]).collect::<Vec<_>>(), ["code.wav"]);
    installs_all_or_nothing_in_a_prefix(&user);
}

fn makes_a_debian_package_whose_service_runs(user: &User) {
    let deb = debian::pack(&user.unpacked, std::env::consts::ARCH, false).unwrap();
    assert!(succeed(Command::new("bash").arg(root().join(".ci/try-deb")).arg(deb)).contains("LOCKED"));
}

fn installs_what_runs(user: &User) {
    assert!(succeed(&mut user.install("")).contains(".local/bin to your PATH"));
    let vst3 = format!(".vst3/Biphase.vst3/Contents/{}-linux/Biphase.so 755", std::env::consts::ARCH);
    let expected = [
        ".clap/Biphase.clap 755",
        ".local/bin/biphase 755",
        ".local/share/applications/biphase.desktop 644",
        ".local/share/bash-completion/completions/biphase 644",
        ".local/share/fish/vendor_completions.d/biphase.fish 644",
        ".local/share/icons/hicolor/scalable/apps/biphase.svg 644",
        ".local/share/zsh/site-functions/_biphase 644",
        &vst3,
    ];
    assert_eq!(files_in(&user.home), expected);

    let entry = user.home.join(".local/share/applications/biphase.desktop");
    assert_eq!(succeed(Command::new("desktop-file-validate").arg(&entry)), "");
    let exec = r#"/Zoë's \\"\\$home\\" 100%%/.local/bin/biphase""#;
    assert!(fs::read_to_string(entry).unwrap().lines().any(|line| line.ends_with(exec)));

    succeed(&mut user.app("write code.wav --rate 25 --start 10:00:00:00 --duration 2s"));
    assert!(succeed(&mut user.app("read code.wav --frames")).contains("10:00:01:12"));
}

fn upgrades_what_is_in_use(user: &User) {
    let plugin = user.home.join(".clap/Biphase.clap");
    let mut loaded = fs::File::open(&plugin).unwrap();
    let mut running = user.app("live --demo --json --seconds 60").stdout(Stdio::piped()).spawn().unwrap();
    let mut output = running.stdout.take().unwrap();
    output.read_exact(&mut [0]).unwrap();

    fs::write(user.unpacked.join("Biphase.clap"), "newer").unwrap();
    succeed(&mut user.install(""));
    let mut magic = [0; 4];
    loaded.read_exact(&mut magic).unwrap();
    assert_eq!((&magic, &*fs::read(plugin).unwrap()), (b"\x7fELF", &b"newer"[..]));
    drop(output);
    assert!(running.wait().unwrap().success());
}

fn installs_all_or_nothing_in_a_prefix(user: &User) {
    let (prefix, obstacle) = (user.home.join("opt"), user.home.join("opt/share"));
    fs::create_dir(&prefix).unwrap();
    fs::write(&obstacle, "").unwrap();
    let refused = user.install("--prefix opt").output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("nothing was installed"), "{refused:?}");
    assert_eq!((refused.status.code(), files_in(&prefix).len()), (Some(2), 1));

    fs::remove_file(obstacle).unwrap();
    succeed(&mut user.install("--prefix=~/opt"));
    for path in ["bin/biphase", "lib/clap/Biphase.clap", "lib/vst3/Biphase.vst3", "share/applications"] {
        assert!(prefix.join(path).exists(), "{path}");
    }
    succeed(&mut user.install("--prefix opt --uninstall"));
    assert_eq!(files_in(&prefix), [""; 0]);
}
