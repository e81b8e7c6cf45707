//! A private X server with a window manager, to work real windows and take pictures of them.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use crate::programs::{Running, run, wait_for};

/// The size of the screen.
pub const SCREEN: [u32; 2] = [1920, 1080];

/// The screen. It goes when this is dropped.
pub struct Desktop {
    display: String,
    _manager: Running,
    _server: Running,
}

impl Desktop {
    /// Starts Xvfb on a free display, and Openbox on it.
    pub fn start() -> Desktop {
        let (number, writer) = std::io::pipe().unwrap();
        // A reset after the first question to Openbox would cut it off while it is connecting.
        let options = format!("-displayfd 1 -noreset -nolisten tcp -screen 0 {}x{}x24", SCREEN[0], SCREEN[1]);
        let server = Running::start(Command::new("Xvfb").args(options.split(' ')).stdout(writer));
        let display =
            format!(":{}", BufReader::new(number).lines().next().expect("Xvfb did not start").unwrap());
        let manager = Running::quietly(Command::new("openbox").env("DISPLAY", &display));
        let desktop = Desktop { display, _manager: manager, _server: server };
        let asks = || desktop.show(&mut Command::new("xdotool")).arg("get_desktop").output();
        wait_for("openbox", || asks().is_ok_and(|answer| answer.status.success()));
        desktop
    }

    /// Gives `command` this screen.
    pub fn show<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY")
    }

    /// Waits for the window called `title`, and gives it the keyboard.
    pub fn window(&self, title: &str) -> Window<'_> {
        let mut id = String::new();
        // A namesake that has just been closed can still be found, and is gone a moment later.
        wait_for(title, || {
            let found = self.xdotool(&["search", "--sync", "--onlyvisible", "--name", &format!("^{title}$")]);
            id = found.lines().next().unwrap_or_default().to_owned();
            let mut activate = Command::new("timeout");
            activate.args(["10", "xdotool", "windowactivate", "--sync", &id]);
            self.show(&mut activate).output().is_ok_and(|answer| answer.status.success())
        });
        Window { desktop: self, id }
    }

    /// Waits for the window off the screen in which Wine draws the OpenGL of a child window.
    pub fn off_screen_window(&self) -> Window<'_> {
        let mut id = None;
        wait_for("a window off the screen", || {
            let tree = self.show(Command::new("xwininfo").args(["-root", "-tree"])).output().unwrap().stdout;
            let tree = String::from_utf8_lossy(&tree);
            let line = tree.lines().find(|line| line.ends_with("+0+0  +-1+-1") && !line.contains(" 1x1+"));
            id = line.and_then(|line| line.split_whitespace().next()).map(str::to_owned);
            id.is_some()
        });
        Window { desktop: self, id: id.unwrap() }
    }

    fn xdotool(&self, arguments: &[&str]) -> String {
        String::from_utf8(
            run(self.show(Command::new("timeout").args(["60", "xdotool"])).args(arguments)).stdout,
        )
        .unwrap()
    }
}

/// A window on a [`Desktop`].
pub struct Window<'a> {
    desktop: &'a Desktop,
    id: String,
}

impl Window<'_> {
    /// Presses `keys` in turn, such as `m ctrl+l alt+F4`.
    pub fn press(&self, keys: &str) {
        self.desktop
            .xdotool(&["key", "--delay", "150"].into_iter().chain(keys.split(' ')).collect::<Vec<_>>());
    }

    /// Types `text`.
    pub fn type_text(&self, text: &str) {
        self.desktop.xdotool(&["type", "--delay", "30", text]);
    }

    /// Clicks at a point in the window, and then takes the pointer away.
    pub fn click(&self, x: u32, y: u32) {
        let steps =
            format!("mousemove --window {} {x} {y} sleep 0.3 click 1 sleep 0.3 mousemove 0 0", self.id);
        self.desktop.xdotool(&steps.split(' ').collect::<Vec<_>>());
    }

    /// Gives the window this size.
    pub fn resize(&self, [width, height]: [u32; 2]) {
        self.desktop.xdotool(&["windowsize", &self.id, &width.to_string(), &height.to_string()]);
    }

    /// Asks the window to close, as a task bar does, even if it is hidden.
    pub fn ask_to_close(&self) {
        run(self.desktop.show(&mut Command::new("wmctrl")).args(["-i", "-c", &self.id]));
    }

    /// Takes the window off the screen.
    pub fn hide(&self) {
        self.desktop.xdotool(&["windowminimize", "--sync", &self.id]);
    }

    /// Saves a picture of the window.
    pub fn capture(&self, png: &Path) {
        run(self
            .desktop
            .show(&mut Command::new("import"))
            .args(["-silent", "-strip", "-window", &self.id])
            .arg(png));
    }
}
