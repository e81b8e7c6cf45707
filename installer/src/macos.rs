//! The oldest macOS that the app runs on.

use std::process::Command;

/// cpal links to functions that came with it. `assets/Info.plist` tells the Finder the same.
const OLDEST: [u32; 2] = [14, 2];

/// What to tell the user, if this is an older macOS.
pub fn warning() -> Option<&'static str> {
    let asked = cfg!(target_os = "macos").then(|| Command::new("sw_vers").arg("-productVersion").output());
    is_too_old(&String::from_utf8_lossy(&asked?.ok()?.stdout)).then_some(
        "The app needs macOS 14.2 or later. The plugins work here, but before macOS 14 they have no window of their own.",
    )
}

fn is_too_old(version: &str) -> bool {
    let numbers: Vec<u32> = version.trim().split('.').map_while(|number| number.parse().ok()).collect();
    !numbers.is_empty() && numbers[..] < OLDEST[..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_installer_and_the_finder_know_the_same_oldest_system() {
        assert_eq!(
            ["13.6.7\n", "14.1.2", "14.2", "14.10", "26.0", ""].map(is_too_old),
            [true, true, false, false, false, false]
        );
        let declared =
            format!("<key>LSMinimumSystemVersion</key><string>{}.{}</string>", OLDEST[0], OLDEST[1]);
        assert!(include_str!("../../assets/Info.plist").contains(&declared));
    }
}
