//! The setup program and its uninstaller.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use biphase_tests::desktop::Desktop;
use biphase_tests::programs::{Live, run, wait_for};

use crate::support::{Wine, drive_c, given, text};

/// The files with Biphase in their path, in the folders where programs are installed.
fn installed() -> BTreeSet<String> {
    let pattern = "-type f -ipath *biphase* -path */Program* -printf %P\\n";
    let found = run(Command::new("find").arg(".").args(pattern.split(' ')).current_dir(drive_c("")));
    text(found.stdout).lines().map(str::to_owned).collect()
}

fn installed_as(ending: &str) -> PathBuf {
    let files = installed();
    drive_c(
        files.iter().find(|file| file.ends_with(ending)).unwrap_or_else(|| panic!("{ending}: {files:#?}")),
    )
}

fn is_listed(wine: &Wine, hive: &str) -> bool {
    let key = format!(r"query {hive}\Software\Microsoft\Windows\CurrentVersion\Uninstall\Biphase");
    text(wine.command("reg", &key).output().unwrap().stdout).contains("uninstall.exe")
}

#[test]
fn it_installs_upgrades_what_is_running_and_removes_only_its_own() {
    for (option, hive, programs, plugins) in [
        ("", "HKCU", "AppData/Local/Programs", "AppData/Local/Programs/Common"),
        ("/AllUsers", "HKLM", "Program Files", "Program Files/Common Files"),
    ] {
        let (desktop, wine) = (Desktop::start(), Wine::start());
        let set_up = || run(desktop.show(&mut wine.command(given("BIPHASE_SETUP"), &format!("/S {option}"))));
        set_up();
        let app = installed_as(&format!("{programs}/Biphase/biphase.exe"));
        installed_as(&format!("{plugins}/CLAP/Biphase.clap"));
        installed_as(&format!("{plugins}/VST3/Biphase.vst3/Contents/x86_64-win/Biphase.vst3"));
        let shortcut = fs::read(installed_as("Start Menu/Programs/Biphase.lnk")).unwrap();
        assert!(text(shortcut).contains(r"\Biphase\biphase-app.exe") && is_listed(&wine, hive));

        let (mut running, _lines) = Live::start(&mut wine.command(&app, "live --demo")).collect_aside();
        set_up();
        let (uninstaller, before) = (app.with_file_name("uninstall.exe"), installed());
        // With this last argument it runs where it is, and so can be waited for.
        let folder = app.parent().unwrap().strip_prefix(drive_c("")).unwrap().display().to_string();
        let in_place = format!(r"/S _?=C:\{}", folder.replace('/', "\\"));
        let refused = desktop.show(&mut wine.command(&uninstaller, &in_place)).status().unwrap();
        assert_eq!((refused.code(), installed()), (Some(2), before), "it must not remove what is running");
        assert!(running.interrupt().success());

        let take = app.with_file_name("take.wav");
        fs::write(&take, "").unwrap();
        run(desktop.show(&mut wine.command(uninstaller, "/S")));
        wait_for("the removal", || !is_listed(&wine, hive));
        assert_eq!(Vec::from_iter(installed().iter().map(|file| drive_c(file))), [take.as_path()]);
        fs::remove_file(take).unwrap();
    }
}
