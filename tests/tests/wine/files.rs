//! What the programs are as files, and what only Windows asks of the file commands.

use std::fs;
use std::process::Command;

use biphase_tests::programs::{run, wavinfo};

use crate::support::{Wine, drive_c, given, text, unpacked};

/// The libraries that every Windows 10 has, of those that we use.
const SYSTEM: &str = "advapi32 avrt bcrypt bcryptprimitives combase comctl32 dwmapi gdi32 imm32 iphlpapi kernel32 \
    mmdevapi msvcrt ntdll ole32 oleaut32 opengl32 propsys rpcrt4 shell32 shlwapi uiautomationcore user32 userenv \
    uxtheme winmm ws2_32";

#[test]
fn each_program_has_its_resources_and_needs_only_windows() {
    let (console, gui) = (Some("(Windows CUI)"), Some("(Windows GUI)"));
    for (path, subsystem) in [
        (unpacked("biphase.exe"), console),
        (unpacked("biphase-app.exe"), gui),
        (unpacked("install.exe"), console),
        (given("BIPHASE_SETUP"), gui),
        (unpacked("Biphase.clap"), None),
        (unpacked("Biphase.vst3/Contents/x86_64-win/Biphase.vst3"), None),
    ] {
        let headers = text(run(Command::new("x86_64-w64-mingw32-objdump").arg("-p").arg(&path)).stdout);
        let libraries: Vec<_> =
            headers.lines().filter_map(|line| line.trim().strip_prefix("DLL Name: ")).collect();
        assert!(!libraries.is_empty(), "{path:?}");
        for library in libraries.iter().map(|name| name.to_lowercase().replace(".dll", "")) {
            let is_windows =
                library.starts_with("api-ms-win-") || SYSTEM.split(' ').any(|known| known == library);
            assert!(is_windows, "{path:?} needs {library}");
        }
        let mut windres = Command::new("x86_64-w64-mingw32-windres");
        let resources =
            text(run(windres.args(["--input-format=coff", "--output-format=rc", "-i"]).arg(&path)).stdout);
        assert!(
            resources.contains(&format!(r#""ProductVersion", "{}""#, env!("CARGO_PKG_VERSION"))),
            "{path:?}"
        );
        if let Some(subsystem) = subsystem {
            assert!(headers.contains(subsystem) && resources.contains("RT_GROUP_ICON"), "{path:?}");
            let manifest = run(Command::new("grep")
                .args(["-ac", r#"requestedExecutionLevel level="asInvoker""#])
                .arg(&path));
            assert_ne!(text(manifest.stdout).trim(), "0");
        }
    }
}

#[test]
fn a_card_is_stamped_in_place_by_a_wildcard_and_no_path_is_verbatim() {
    let (wine, card) = (Wine::start(), drive_c("card [1]"));
    fs::create_dir_all(&card).unwrap();
    let said = |arguments: &str| {
        let output = wine.biphase(arguments).current_dir(&card).output().unwrap();
        (output.status.code(), text(output.stdout) + &text(output.stderr))
    };
    for (name, start) in [("Zoë1.WAV", "10:00:00:00"), ("take[2].wav", "11:00:00:00")] {
        assert_eq!(
            said(&format!("write code.wav --force --rate 25 --start {start} --duration 2s")).0,
            Some(0)
        );
        // ffmpeg leaves out the stamp that `write` has made.
        run(Command::new("ffmpeg").args(["-y", "-i", "code.wav", "-f", "wav", name]).current_dir(&card));
    }
    fs::remove_file(card.join("code.wav")).unwrap();

    let (status, words) = said("stamp *.wav --in-place");
    assert!(status == Some(0) && words.contains("Zoë1.WAV") && !words.contains(r"\\?\"), "{words}");
    for (name, hours) in [("Zoë1.WAV", 10), ("take[2].wav", 11)] {
        assert_eq!(wavinfo(&card.join(name))["time_reference"], hours * 3600 * 48_000);
    }
    assert_eq!(card.read_dir().unwrap().count(), 2);
    let (status, words) = said("read *.mov");
    assert!(status == Some(2) && words.contains("*.mov"), "{words}");
}
